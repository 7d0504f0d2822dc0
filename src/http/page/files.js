// What a dropped file becomes.

/** @type {(file: File) => Promise<string>} */
export function base64Of(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.addEventListener("load", () => resolve(String(reader.result).replace(/^data:[^,]*,?/, "")));
    reader.addEventListener("error", () => reject(reader.error));
    reader.readAsDataURL(file);
  });
}

/**
 * The text of a file in UTF-8 or UTF-16. A binary, or a text in a code page, becomes an S-box object that holds its
 * bytes, for the server to read.
 * @type {(file: File) => Promise<string>}
 */
export async function asText(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const [first, second] = bytes;
  const wide = first === 0xff || second === 0 ? "utf-16le" : first === 0xfe || first === 0 ? "utf-16be" : null;
  const text = new TextDecoder(wide ?? "utf-8").decode(bytes);
  const isText = !text.includes("\ufffd") && !/[^\P{Cc}\s]/u.test(text);
  return isText ? text : JSON.stringify({ base64: await base64Of(file) });
}
