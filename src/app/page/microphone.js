// Records from the microphone, and draws what it hears.

const TOP_HERTZ = 4000;

/** @type {Record<string, string>} */
const ADVICE = {
  NotAllowedError: "The microphone is blocked. Allow it for this site in the browser's settings.",
  NotFoundError: "No microphone was found. Plug one in, or drop a file.",
  NotReadableError: "The microphone is in use by another program.",
};

export const NEEDS_HTTPS = "Browsers open the microphone only over HTTPS. Files still work.";

/**
 * @param {HTMLCanvasElement} canvas
 * @param {AnalyserNode} analyser
 */
function drawColumn(canvas, analyser) {
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const levels = new Uint8Array(analyser.frequencyBinCount);
  analyser.getByteFrequencyData(levels);
  const bins = (TOP_HERTZ / analyser.context.sampleRate) * analyser.fftSize;
  pen.drawImage(canvas, -3, 0);
  for (let y = 0; y < canvas.height; y++) {
    const level = levels[Math.floor((1 - (y + 1) / canvas.height) * bins)] / 255;
    pen.fillStyle = `hsl(${270 + 140 * level} 85% ${75 * level ** 1.5}%)`;
    pen.fillRect(canvas.width - 3, y, 3, 1);
  }
}

/**
 * @param {AudioContext} context
 * @param {MediaStream} stream
 */
async function wire(context, stream) {
  await context.audioWorklet.addModule("tap.js");
  const tap = new AudioWorkletNode(context, "tap", { channelCount: 1, channelCountMode: "explicit" });
  const analyser = new AnalyserNode(context, { fftSize: 4096, smoothingTimeConstant: 0, maxDecibels: -25 });
  context.createMediaStreamSource(stream).connect(analyser).connect(tap).connect(context.destination);
  await context.resume();
  return { tap, analyser };
}

/** @param {HTMLCanvasElement} canvas */
export async function record(canvas) {
  if (!isSecureContext) throw new Error(NEEDS_HTTPS);
  const context = new AudioContext();
  // These filters are made for speech, and remove the music.
  const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  const stream = await navigator.mediaDevices.getUserMedia({ audio }).catch((error) => {
    context.close();
    throw new Error(ADVICE[error.name] ?? error.message);
  });
  const release = () => {
    for (const track of stream.getTracks()) track.stop();
    context.close();
  };
  const { tap, analyser } = await wire(context, stream).catch((error) => {
    release();
    throw new Error(`The microphone cannot be recorded: ${error.message}`);
  });

  /** @type {number[]} */
  const waiting = [];
  let silent = true;
  tap.port.onmessage = ({ data }) => waiting.push(...data);
  canvas.getContext("2d")?.clearRect(0, 0, canvas.width, canvas.height);
  const drawing = setInterval(() => drawColumn(canvas, analyser), 25);
  return {
    rate: context.sampleRate,
    silent: () => silent,
    /** The samples since the last call. */
    take() {
      silent = silent && waiting.every((sample) => sample === 0);
      return Float32Array.from(waiting.splice(0));
    },
    stop() {
      clearInterval(drawing);
      release();
    },
  };
}
