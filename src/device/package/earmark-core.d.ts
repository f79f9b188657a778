// What Emscripten makes: the C functions with an underscore before their names, and a few of its own.
export default function instantiate(): Promise<{
  [name: `_${string}`]: (...values: number[]) => number;
  HEAPU8: Uint8Array;
  UTF8ToString(at: number): string;
  addFunction(callback: (share: number) => void, signature: string): number;
}>;
