import type { IncomingMessage } from 'node:http';
import { describeProblem } from '../../config/problems.js';
import type { CallReport, PageReport } from '../../dev/report.js';
import type { NodeReport } from '../../dev/tree-report.js';

const LABEL_WIDTH = 10;

/** The answer for one path, as lines for a terminal. `report` is `undefined` if it is not a page. */
export function describeAnswer(
  { statusCode = 0, headers }: IncomingMessage,
  report: PageReport | undefined,
): { lines: string[]; failures: number } {
  const failures = report
    ? [
        ...report.context.flatMap(({ name, problems }) =>
          failuresOf({ address: `$context.${name}`, problems, children: [] }),
        ),
        ...failuresOf(report.root),
      ]
    : [];
  if (failures.length === 0 && statusCode >= 400) failures.push(`the status is ${statusCode}`);
  const instead = headers.location
    ? labelled('redirect', [headers.location])
    : labelled('no page', [`${headers['content-type'] ?? 'an empty reply'} is sent as it is`]);
  const lines = report ? describePage(report) : instead;
  return {
    lines: [...lines, ...failures.flatMap((each) => labelled('failed', [each]))],
    failures: failures.length,
  };
}

function describePage({ route, call, sources, context, root }: PageReport): string[] {
  const { view } = root;
  return [
    ...labelled('route', route?.api ? [`${route.path}, which calls ${route.api}`] : []),
    ...labelled('API', call ? [describeCall(call)] : []),
    ...labelled('view', view ? [`${view.transport}${view.descriptor ? `: ${view.descriptor}` : ''}`] : []),
    ...labelled('tree', root.template || root.children.length > 0 ? describeNode(root) : []),
    ...labelled(
      'context',
      context.map(({ name, url, state }) => `${name}: ${url ?? state}`),
    ),
    ...labelled('sources', sources.map(describeCall)),
  ];
}

function failuresOf({
  address,
  problems,
  children,
}: Pick<NodeReport, 'address' | 'problems' | 'children'>): string[] {
  const own = problems.map(({ cause, message, url, file, line }) => {
    const text = describeProblem({
      file,
      line,
      message: url === undefined ? message : `${message} (${url})`,
    });
    return `${address || 'root'} [${cause}] ${text}`;
  });
  return [...own, ...children.flatMap(failuresOf)];
}

function labelled(label: string, lines: readonly string[]): string[] {
  return lines.map((line, index) => `  ${(index === 0 ? label : '').padEnd(LABEL_WIDTH)}${line}`);
}

function describeCall({ method, url, status, ms = 0 }: CallReport): string {
  return `${method} ${url}: ${status === undefined ? 'no usable answer' : `${status} in ${Math.round(ms)} ms`}`;
}

function describeNode({ name, template, source, view, load, problems, children }: NodeReport): string[] {
  const own = [
    name && `${name}:`,
    template,
    source && `from ${source}`,
    name && view && `(view: ${view.transport})`,
    load && load !== 'inline' && `(${load})`,
    problems.length > 0 && 'FAILED',
  ];
  const below = children.flatMap((child, index) => {
    const [first, rest] = index === children.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    return describeNode(child).map((line, at) => (at === 0 ? first : rest) + line);
  });
  return [own.filter(Boolean).join(' ') || 'root', ...below];
}
