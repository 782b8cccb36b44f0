import { escapeLikeNunjucks } from '../html/escape.js';
import {
  escapeEach,
  PLAIN_WORD,
  unicodeEscape,
  type Datum,
  type Language,
  type Spelled,
} from './language.js';
import { endsInWord, followScript, makesHtml, SCRIPT_START, type ScriptPoint } from './script-tokens.js';

const CONSTANT = /^\s*(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|true|false|null)\s*$/;
const REGEX_SYNTAX = '\\/^$.*+?()[]{}|-';

const escaped = ({ text, reserved }: Datum, special: string): string =>
  escapeEach(text, special + reserved, unicodeEscape);

/** In a string that will be parsed as HTML, text must stay text there too. */
function forString(point: ScriptPoint, datum: Datum): Datum {
  const isText = datum.kind !== 'html' && datum.kind !== 'authored';
  return isText && makesHtml(point, datum.next) ? { ...datum, text: escapeLikeNunjucks(datum.text) } : datum;
}

/** The same JSON, without the characters that are reserved. */
export function embeddedJson({ text, reserved }: Datum): string {
  // In SVG a script's entities are decoded. Any other `&`, and any `>` that ends nothing, can stay.
  const json = reserved.includes('&')
    ? text.replace(/<|&(?=#|\w+;|amp|lt|gt|quot)|(?<=\]\]|--)>/gi, unicodeEscape)
    : text;
  const others = reserved.replace(reserved.includes('&') ? /[<>&'"\w]/g : /["\w]/g, '');
  if (others === '') return json;
  let inString = false;
  return json.replace(/\\.|[^\w]/g, (token) => {
    if (token === '"') inString = !inString;
    return inString && others.includes(token) ? unicodeEscape(token) : token;
  });
}

/** JavaScript or JSON. */
export class Script implements Language {
  readonly key: string;
  private afterOperand: Script | undefined = undefined;

  constructor(readonly point: Readonly<ScriptPoint> = SCRIPT_START) {
    this.key = `script ${point.mode} ${point.open} ${point.last} ${point.tail}`;
  }

  get wantsCode(): boolean {
    const { mode, open, last, tail } = this.point;
    return mode === 'code' && last === 'statement' && tail === '' && !open.endsWith('o');
  }

  shortcut(text: string, isNumber: boolean): Script | undefined {
    const { mode, tail, last } = this.point;
    if (tail !== '') return undefined;
    if (mode === '"' || mode === "'") return isNumber || PLAIN_WORD.test(text) ? this : undefined;
    return mode === 'code' && isNumber && last !== 'naming' ? this.pastOperand() : undefined;
  }

  read(text: string): Spelled & { language: Script } {
    return { text, language: new Script(followScript(this.point, text)) };
  }

  write(datum: Datum): Spelled & { language: Script } {
    const { mode, tail, last } = this.point;
    if (mode !== 'code') return this.inLiteral(forString(this.point, datum));
    if (datum.kind === 'authored') return this.read(datum.text);
    if (tail === '/' && last !== 'operand') {
      // With nothing between them, the two slashes would start a comment.
      return this.read(escaped(datum, REGEX_SYNTAX) || '(?:)');
    }
    const continuesName = endsInWord(this.point) || last === 'naming';
    const startsName = /^[\w$]/.test(datum.next) && /^[a-z_$]/i.test(datum.text);
    if ((continuesName || startsName) && /^[\w$]*$/.test(datum.text)) return this.read(datum.text);
    const text = this.operand(datum);
    // It is one operand however long it is, so there is no need to read it.
    return { text, language: text === '' ? this : this.pastOperand() };
  }

  private pastOperand(): Script {
    const { last, tail } = this.point;
    return last === 'operand' && tail === '' ? this : (this.afterOperand ??= this.read(' 0 ').language);
  }

  private operand(datum: Datum): string {
    const { text, kind, next } = datum;
    const { last, open } = followScript(this.point, ' ');
    if (kind === 'json') return embeddedJson(datum);
    if (text === '') {
      const isArgument = kind !== 'absent' && (last === '(' || last === ',' || last === 'keyword');
      if (last !== 'operator' && !isArgument && !/^\s*[,:]/.test(next)) return '';
      return kind === 'absent' ? 'null' : '""';
    }
    const items = /[[(m]/.test(open.slice(-1)) ? text.split(',') : [text];
    if (kind === 'number' || items.every((item) => CONSTANT.test(item))) return text;
    return `"${escaped(forString(this.point, datum), '"\\')}"`;
  }

  private inLiteral(datum: Datum): Spelled & { language: Script } {
    const { mode, tail } = this.point;
    let text: string;
    if (mode === 'regex' || mode === 'class') text = escaped(datum, REGEX_SYNTAX);
    else if (mode === 'line') text = escaped(datum, '');
    else if (mode === 'block') text = escaped(datum, tail ? '*/' : '*') || (tail && ' ');
    else if (mode === '`') text = escaped(datum, '`\\{').replace(/\$$/, unicodeEscape);
    else text = escaped(datum, `${mode}\\`);
    // A backslash just before the value would take the first character of it, or the closing quote.
    if (tail === '\\') text = `\\${text}`;
    return { text, language: tail && text ? new Script({ ...this.point, tail: '' }) : this };
  }
}
