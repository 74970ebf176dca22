import { asBase64, asHex, FrameWriter, JsonReader, Pipe, stringifyStream } from "@sluice/sluice";
import { assertEquals } from "@std/assert";
import { useKernels } from "../../src/kernels/select.ts";
import { concat, encode, noise, split, toBytes, toText } from "../support/bytes.ts";
import { portable, simd } from "../support/paths.ts";
import { hasRealStd } from "../support/programs.ts";

const ignore = !hasRealStd;
const SIZES = [...Array(200).keys(), 49_151, 49_152, 65_537, 1_000_003];
const PATHS = { best: undefined, simd, portable };
const CODECS = [["base64", "Base64"], ["base64url", "Base64Url"], ["hex", "Hex"]] as const;

for (const [path, kernels] of Object.entries(PATHS)) {
  for (const [encoding, suffix] of CODECS) {
    const name = `${encoding} agrees with @std/encoding both ways on the ${path} path`;
    Deno.test({ name, ignore }, async () => {
      const std = await import("@std/encoding");
      useKernels(kernels);
      try {
        for (const size of SIZES) {
          const bytes = noise(size, size);
          const expected = JSON.stringify(std[`encode${suffix}`](bytes));
          const pieces = split(bytes, 1, 130, 17, 70_001);
          const value = encoding === "hex" ? asHex(pieces) : asBase64(pieces, { encoding });
          const written = await toText(stringifyStream(value));
          assertEquals(written, expected);
          assertEquals(std[`decode${suffix}`](JSON.parse(written)), bytes);

          const reader = new JsonReader(split(encode(expected), 2, 131, 70_001));
          assertEquals(await toBytes(reader.readBytes({ encoding })), bytes);
          assertEquals((await new JsonReader(expected).next())!.get(encoding), bytes);
        }
      } finally {
        useKernels(undefined);
      }
    });
  }
}

Deno.test({ name: "a varint prefix is that of @std/encoding", ignore }, async () => {
  const { encodeVarint } = await import("@std/encoding");
  for (const size of [0, 1, 127, 128, 16_383, 16_384, 2_097_151, 2_097_152]) {
    const pipe = new Pipe();
    const written = toBytes(pipe.readable);
    const frames = new FrameWriter(pipe.writer, { prefix: "varint" });
    await frames.write(noise(size));
    await frames.close();
    assertEquals(await written, concat([encodeVarint(size)[0], noise(size)]));
  }
});
