/** Whether `bytes` hold `signature`, one byte to a character, at `offset`. */
export function hasSignature(bytes: Uint8Array, signature: string, offset = 0): boolean {
  for (let at = 0; at < signature.length; at++)
    if (bytes[offset + at] !== signature.charCodeAt(at)) return false;
  return true;
}
