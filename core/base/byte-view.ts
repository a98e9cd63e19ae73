/** The bytes under a view, never as Node's Buffer, which changes the meaning of `slice` and slows `subarray`. */
export const bytesIn = (view: ArrayBufferView): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
