/** 64-bit FNV-1a as 16 hex digits, with the vix CLI's offset basis: the standard one less its last decimal digit. */
export function fnv1a(text: string): string {
  // In two halves of 32 bits, since a bigint for each byte is slow. The prime is 2^40 + 0x1b3.
  let [high, low] = [0x14650fb0, 0x739d0383];
  for (const byte of Buffer.from(text)) {
    low = (low ^ byte) >>> 0;
    const product = low * 0x1b3;
    high = (Math.imul(high, 0x1b3) + (low << 8) + Math.floor(product / 2 ** 32)) >>> 0;
    low = product >>> 0;
  }
  return high.toString(16).padStart(8, "0") + low.toString(16).padStart(8, "0");
}
