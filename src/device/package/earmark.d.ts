/** Each text is empty if it is unknown. */
export interface Song {
  /** The library's. */
  id: number;
  /** Seconds. */
  duration: number;
  title: string;
  artist: string;
  album: string;
  isrc: string;
  musicbrainzId: string;
  /** The owner's own id. */
  reference: string;
}

/** Times are seconds, and count from the first sample of the clip or of the listener. */
export interface Match {
  song: Song;
  /** The place in the song at time 0. At time t, it is `offset + t * tempo`. */
  offset: number;
  /** The chance that this is the right song, from 0 to 1. */
  confidence: number;
  /** Against the song: 1.05 is 5 % faster. */
  tempo: number;
  pitch: number;
  /** The part of the sound that matched. */
  start: number;
  end: number;
  /** The other songs that hold the very same sound. */
  also: Match[];
}

export interface Options {
  /** How many are interleaved in the samples; 1 by default. */
  channels?: number;
  /** 0.75 by default. */
  minConfidence?: number;
  /** Of speed, tempo and pitch: 0 is none, 0.1 is 10 % either way, and the default of 1 is half to double. */
  maxChange?: number;
}

export class EarmarkError extends Error {
  code: "bad-input" | "past-limit" | "bad-catalogue" | "newer-catalogue" | "no-memory" | "fault";
}

/** For sound that arrives as it is played. An answer of null means that none of the songs is playing. */
export interface Listener {
  /** Gives the first answer once it is sure, or after 20 seconds, and another whenever the song changes or ends. */
  push(samples: Float32Array): Promise<(Match | null)[]>;
  /** Ends the sound, which may bring a last answer, and closes the listener. */
  finish(): Promise<(Match | null)[]>;
  /** Frees its memory. */
  close(): void;
}

/**
 * The songs of a file that `earmark export` wrote. Its memory is freed once nothing refers to it.
 * Its work is done on the calling thread, so a page should use it from a worker.
 */
export class Catalogue {
  private constructor();
  /** `onProgress` is told the share that is done, from 0 to 1. */
  static open(bytes: ArrayBuffer | ArrayBufferView, options?: { onProgress?: (share: number) => void }): Promise<Catalogue>;
  readonly songs: Song[];
  /** Names the song in half a second of sound or more; null if it is none of these. */
  identify(samples: Float32Array, rate: number, options?: Options): Promise<Match | null>;
  listen(rate: number, options?: Options): Listener;
}
