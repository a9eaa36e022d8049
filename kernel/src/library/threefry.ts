const ROTATIONS = [13, 15, 26, 6, 17, 29, 16, 24];
const PARITY = 0x1bd11bda;

/**
 * Threefry-2x32-20 (Salmon and others, "Parallel random numbers: as easy as 1, 2, 3"). `state` is the key, and
 * is replaced by the result, so calls chain. Nothing else is kept, so a draw is the same on any thread.
 */
export function threefry(state: Int32Array, low: number, high: number): void {
  let first = state[0];
  let second = state[1];
  let third = first ^ second ^ PARITY;
  let a = (low + first) | 0;
  let b = (high + second) | 0;
  for (let block = 1; block <= 5; block++) {
    const from = block & 1 ? 0 : 4;
    for (let round = from; round < from + 4; round++) {
      a = (a + b) | 0;
      b = ((b << ROTATIONS[round]) | (b >>> (32 - ROTATIONS[round]))) ^ a;
    }
    const used = first;
    first = second;
    second = third;
    third = used;
    a = (a + first) | 0;
    b = (b + second + block) | 0;
  }
  state[0] = a;
  state[1] = b;
}
