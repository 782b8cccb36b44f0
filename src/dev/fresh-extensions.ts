import { register } from 'node:module';
import { fileURLToPath } from 'node:url';
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { type Extensions, loadExtensions } from '../config/extensions.js';

/** Imports `extensions` anew for each reload, with the site's own modules that it imports. */
export class FreshExtensions {
  /** All that was ever imported, also by an import that failed. */
  readonly files = new Set<string>();
  #imports: MessagePort | undefined;
  #count = 0;

  /** Rejects with a ConfigError. */
  async load(file: string | undefined): Promise<Extensions> {
    if (file === undefined) return {};
    const imports = (this.#imports ??= followImports());
    this.files.add(file);
    try {
      return await loadExtensions(file, `?viewgate=${++this.#count}`);
    } finally {
      for (let told; (told = receiveMessageOnPort(imports));)
        this.files.add(fileURLToPath(told.message as string));
    }
  }
}

function followImports(): MessagePort {
  const { port1, port2 } = new MessageChannel();
  register('./import-hooks.js', import.meta.url, { data: port2, transferList: [port2] });
  return port1;
}
