import { SiltError } from './error';

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { readonly exports: unknown };
};

/**
 * Starts a WebAssembly module that is given as base64, and returns its exports. Threads share the
 * compiled code. An instance reserves gigabytes of address space, so keep one for each thread.
 */
export function startKernel<Exports>(base64: string, imports: object = {}): Exports {
  try {
    const module = new WebAssembly.Module(Buffer.from(base64, 'base64'));
    return new WebAssembly.Instance(module, imports).exports as Exports;
  } catch (cause) {
    throw new SiltError('UNSUPPORTED', `WebAssembly does not start: ${String(cause)}`, {
      cure: 'Run Node without --jitless. Where virtual memory is limited (ulimit -v), set NODE_OPTIONS=--disable-wasm-trap-handler.',
      cause,
    });
  }
}
