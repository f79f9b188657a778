// node device.js CATALOGUE CLIPS: prints how long opening takes, and then each clip's answer and time.
/* eslint-env node */

import { readFileSync } from "node:fs";
import { Catalogue } from "earmark";

async function main() {
  const [file, clips] = process.argv.slice(2);
  let began = performance.now();
  const seconds = () => (performance.now() - began) / 1000;
  const catalogue = await Catalogue.open(readFileSync(file));
  console.log(JSON.stringify({ seconds: seconds() }));
  for (const clip of JSON.parse(readFileSync(clips, "utf8"))) {
    const samples = new Float32Array(new Uint8Array(readFileSync(clip.file)).buffer);
    began = performance.now();
    const match = await catalogue.identify(samples, clip.rate, { channels: clip.channels });
    console.log(JSON.stringify({ seconds: seconds(), match }));
  }
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 2;
});
