// The syntax tree of Nunjucks' parser, plus `Slot`. Positions are 0-based.
type Shape<Name extends string, Fields> = {
  readonly typename: Name;
  readonly lineno: number;
  readonly colno: number;
} & Readonly<Fields>;

export type NodeList = Shape<'NodeList' | 'Root', { children: Node[] }>;
export type Name = Shape<'Symbol', { value: string }>;
export type Literal = Shape<'Literal', { value: string | number | bigint | boolean | null | RegExp }>;
export type Text = Shape<'TemplateData', { value: string }>;
export type Pair = Shape<'Pair', { key: Node; value: Node }>;
export type Dict = Shape<'Dict' | 'KeywordArgs', { children: Pair[] }>;
export type MemberLookup = Shape<'LookupVal', { target: Node; val: Node }>;
export type FunctionCall = Shape<'FunCall', { name: Node; args: NodeList }>;
export type FilterCall = Shape<'Filter', { name: Name; args: NodeList }>;
export type Test = Shape<'Is', { left: Node; right: Node }>;
export type Loop = Shape<
  'For' | 'AsyncEach' | 'AsyncAll',
  { arr: Node; name: Node; body: NodeList; else_: NodeList | null }
>;
export type Macro = Shape<'Macro' | 'Caller', { name: Node; args: NodeList; body: NodeList }>;
export type Assignment = Shape<'Set', { targets: Node[]; value: Node | null; body?: Node }>;
export type Switch = Shape<'Switch', { expr: Node; cases: Case[]; default: NodeList | null }>;
type Case = Shape<'Case', { cond: Node; body: NodeList }>;
export type Block = Shape<'Block', { name: Name; body: NodeList }>;
export type Slot = Shape<'Slot', { name: Node; body: NodeList }>;
export type Extends = Shape<'Extends', { template: Node }>;
export type Include = Shape<'Include', { template: Node; ignoreMissing: boolean | null }>;
export type Import = Shape<'Import', { template: Node; target: Node; withContext: boolean | null }>;
export type FromImport = Shape<
  'FromImport',
  { template: Node; names: NodeList; withContext: boolean | null }
>;
type BinaryName = 'Or' | 'And' | 'Add' | 'Concat' | 'Sub' | 'Mul' | 'Div' | 'Mod' | 'FloorDiv' | 'Pow' | 'In';

export type Node =
  | NodeList
  | Name
  | Literal
  | Text
  | Pair
  | Dict
  | MemberLookup
  | FunctionCall
  | FilterCall
  | Test
  | Loop
  | Macro
  | Assignment
  | Switch
  | Case
  | Block
  | Slot
  | Extends
  | Include
  | Import
  | FromImport
  | Shape<'Output' | 'Group' | 'Array', { children: Node[] }>
  | Shape<'Capture', { body: NodeList }>
  | Shape<'If' | 'IfAsync' | 'InlineIf', { cond: Node; body: Node; else_: Node | null }>
  | Shape<'Not' | 'Neg' | 'Pos', { target: Node }>
  | Shape<BinaryName, { left: Node; right: Node }>
  | Shape<'Compare', { expr: Node; ops: Shape<'CompareOperand', { expr: Node; type: string }>[] }>;

/** Unlike Nunjucks' `findAll`, this sees the bodies of `set` blocks and the cases of a `switch`. */
export function childrenOf(node: Node): Node[] {
  return Object.values(node)
    .flat()
    .filter((value: unknown): value is Node => typeof value === 'object' && !!value && 'typename' in value);
}

/** A mistake in a template's source, positioned as Nunjucks positions its own. */
export function mistake(node: Node, message: string): Error {
  return Object.assign(new Error(message), { lineno: node.lineno + 1, colno: node.colno + 1 });
}

export function nameOf(node: Node): string {
  if (node.typename !== 'Symbol') throw mistake(node, 'expected a plain name');
  return node.value;
}
