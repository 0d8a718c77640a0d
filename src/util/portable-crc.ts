let table: Int32Array | undefined;

/** zlib's CRC-32, four bytes at a step (slicing-by-4). `seed` is the CRC of the bytes that came before. */
export function portableCrc32(bytes: Uint8Array, seed: number): number {
  const steps = (table ??= makeTable());
  let crc = ~seed;
  let i = 0;
  for (const last = bytes.length - 4; i <= last; i += 4) {
    crc ^= bytes[i] | (bytes[i + 1] << 8) | (bytes[i + 2] << 16) | (bytes[i + 3] << 24);
    crc =
      steps[768 + (crc & 255)] ^
      steps[512 + ((crc >>> 8) & 255)] ^
      steps[256 + ((crc >>> 16) & 255)] ^
      steps[crc >>> 24];
  }
  for (; i < bytes.length; i++) crc = steps[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** Entry `256 × n + byte` is the remainder of that byte followed by `n` zero bytes. */
function makeTable(): Int32Array {
  const steps = new Int32Array(1024);
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
    steps[byte] = crc;
  }
  for (let i = 256; i < 1024; i++) steps[i] = steps[steps[i - 256] & 255] ^ (steps[i - 256] >>> 8);
  return steps;
}
