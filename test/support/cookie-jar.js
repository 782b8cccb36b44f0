/** What a browser keeps of one site's cookies. The soak run uses it too, so nothing here knows the test runner. */
export class CookieJar extends Map {
  get header() {
    return [...this].map(([name, value]) => `${name}=${value}`).join('; ');
  }

  /** Takes the `Set-Cookie` lines of a reply. */
  take(lines = []) {
    for (const line of [lines].flat()) {
      const [, name, value] = /^([^=]*)=([^;]*)/.exec(line);
      if (/;\s*(?:max-age=0\b|expires=thu, 01 jan 1970)/i.test(line)) this.delete(name);
      else if (name.length + value.length <= 4096) this.set(name, value);
    }
  }
}
