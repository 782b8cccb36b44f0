import { compileTemplate } from './compile/template.js';
import type { FilterEntry } from './filters/catalogue.js';
import type { CompiledTemplate } from './runtime/context.js';
import type { Callable } from './runtime/run.js';
import { ITEM_BYTES, OBJECT_BYTES } from './runtime/budget.js';
import { isPlainObject, toText } from './runtime/values.js';
import { divertOutput, freeNames, outlinesAfter, WHOLE_MODEL, WRITE } from './syntax/address-tree.js';
import { parse } from './syntax/parse.js';
import type { AddressPiece, AddressTemplate, RenderHost, TemplateRequest } from './types.js';

type Render = (template: CompiledTemplate, host: RenderHost) => string;

/** The host of an address, which takes its pieces and has nothing to give but variables. */
class AddressHost implements RenderHost {
  readonly pieces: AddressPiece[] = [];

  constructor(
    readonly model: unknown,
    readonly request: TemplateRequest,
  ) {}

  load = notInAnAddress;
  slot = notInAnAddress;
  href = notInAnAddress;
  asset = notInAnAddress;
}

function notInAnAddress(): never {
  throw new Error('it is not for addresses, where a value stays within its segment');
}

function writer(isValue: boolean): FilterEntry {
  const apply: Callable = (run, value) => {
    // `("two" - 1) * 10` is no offset, and an object has no text.
    const text = Number.isNaN(value) || isPlainObject(value) ? '' : toText(run, value ?? '');
    run.reserve(OBJECT_BYTES + ITEM_BYTES + text.length);
    (run.host as AddressHost).pieces.push({ text, isValue });
    return '';
  };
  return { apply, volatile: false };
}

/** Gives `Engine.compileAddress`. An address has the filters, the sandbox and the budget of any template. */
export function addressCompiler(
  catalogue: ReadonlyMap<string, FilterEntry>,
  render: Render,
): (source: string) => AddressTemplate {
  const filters = new Map([...catalogue, [WRITE.text, writer(false)], [WRITE.value, writer(true)]]);
  return (source) => {
    let names: readonly string[] = [];
    const template = compileTemplate(source, source, filters, {}, (tree) => {
      names = freeNames(tree);
      divertOutput(tree);
    });
    const { heapBytes, volatile, unknownNames } = template;
    return {
      names,
      outlines: () => outlinesAfter([''], parse(source, {})),
      heapBytes,
      volatile,
      unknownNames,
      render(variables, request) {
        const model = '$model' in variables ? { ...variables, [WHOLE_MODEL]: variables.$model } : variables;
        const host = new AddressHost(model, request);
        render(template, host);
        return host.pieces;
      },
    };
  };
}
