import { Failure } from '../failure.js';
import { addressCompiler } from './address-template.js';
import { compileTemplate } from './compile/template.js';
import { filterCatalogue } from './filters/catalogue.js';
import { Probation } from './probation.js';
import { Context, type CompiledTemplate } from './runtime/context.js';
import { VariableFrame } from './runtime/frame.js';
import { locate } from './runtime/locate.js';
import { Run } from './runtime/run.js';
import type { Engine, EngineOptions, RenderHost } from './types.js';

export function createEngine({ filters = {}, renderMs, renderBytes, ...whitespace }: EngineOptions): Engine {
  const catalogue = filterCatalogue(filters);
  const probation = new Probation(renderMs);

  function render(template: CompiledTemplate, host: RenderHost): string {
    const allowance = probation.allowance(template);
    const run = new Run(host, allowance, renderBytes);
    run.use(template.literals);
    if (!template.startsWithTag) run.traceForPage();
    try {
      const html = template.root(
        run,
        new Context(run, template, host.model),
        new VariableFrame(undefined, false, true),
      );
      probation.succeeded(template, run.elapsed);
      return html;
    } catch (error) {
      const failure = locate(error, { url: template.name, line: 1, column: 1 });
      if (failure.kind !== 'budget') throw failure;
      if (allowance === renderMs) {
        probation.overran(template, run.readClock());
        throw failure;
      }
      const message = `${failure.message}; the template's time is cut to ${Math.round(allowance)} ms because it keeps overrunning`;
      throw new Failure('budget', message, failure.details);
    }
  }

  return {
    filterNames: [...catalogue.keys()].sort(),
    compile: (source, name) => compileTemplate(source, name, catalogue, whitespace),
    compileAddress: addressCompiler(catalogue, render),
    render: (template, host) => render(template as CompiledTemplate, host),
  };
}
