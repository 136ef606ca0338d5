const WORD = 64;

/** Rust's default hash of a string: SipHash-1-3 with a zero key, over its UTF-8 bytes and a final 0xFF. */
export function rustHash(text: string): bigint {
  const length = Buffer.byteLength(text) + 1;
  const message = Buffer.alloc(length - (length % 8) + 8);
  message.write(text);
  message[length - 1] = 0xff;
  message[message.length - 1] = length % 256;

  let [v0, v1, v2, v3] = [0x736f6d6570736575n, 0x646f72616e646f6dn, 0x6c7967656e657261n, 0x7465646279746573n];
  const round = () => {
    v0 = add(v0, v1);
    v1 = rotate(v1, 13n) ^ v0;
    v0 = rotate(v0, 32n);
    v2 = add(v2, v3);
    v3 = rotate(v3, 16n) ^ v2;
    v0 = add(v0, v3);
    v3 = rotate(v3, 21n) ^ v0;
    v2 = add(v2, v1);
    v1 = rotate(v1, 17n) ^ v2;
    v2 = rotate(v2, 32n);
  };

  for (let offset = 0; offset < message.length; offset += 8) {
    const block = message.readBigUInt64LE(offset);
    v3 ^= block;
    round();
    v0 ^= block;
  }
  v2 ^= 0xffn;
  round();
  round();
  round();
  return v0 ^ v1 ^ v2 ^ v3;
}

function add(a: bigint, b: bigint): bigint {
  return BigInt.asUintN(WORD, a + b);
}

function rotate(word: bigint, bits: bigint): bigint {
  return BigInt.asUintN(WORD, word << bits) | (word >> (BigInt(WORD) - bits));
}
