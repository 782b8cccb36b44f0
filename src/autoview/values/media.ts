import type { Property } from '../../hypermedia/item.js';
import type { Composition } from '../../page/composition.js';
import type { ApiReply } from '../../upstream/reply.js';
import { linkUrl } from '../urls.js';

export type Media = 'image' | 'video' | 'audio' | 'frame';

const INLINE_IMAGE = /^data:image\/(?:png|jpeg|gif|webp|avif|svg\+xml)[;,]/i;
const MEDIA_BY_ENDING: [Media, RegExp][] = [
  ['frame', /\.(?:html?|txt)(?:$|[?#])/i],
  ['image', /\.(?:png|jpe?g|gif|webp|avif|svg|bmp|ico)(?:$|[?#])/i],
  ['video', /\.(?:mp4|webm|ogv|mov)(?:$|[?#])/i],
  ['audio', /\.(?:mp3|ogg|oga|wav|m4a|flac|opus)(?:$|[?#])/i],
];
const PICTURE_NAME = /image|img|photo|picture|avatar|thumb|icon|logo|cover/i;

export function viewMedia(
  { name, label, display }: Property,
  declared: Media | undefined,
  href: string,
  reply: ApiReply,
  page: Composition,
): { kind: Media; text: string; url: string } | { kind: 'text'; text: string } {
  const text = display ?? label ?? name;
  if (INLINE_IMAGE.test(href)) return { kind: 'image', url: href, text };
  const byEnding = MEDIA_BY_ENDING.find(([, ending]) => ending.test(href))?.[0];
  const isUrl = declared ?? byEnding ?? (href.includes('/') && !/\s/.test(href));
  const url = isUrl ? linkUrl(href, reply, page) : undefined;
  if (url === undefined || !/^(?:https?:|\/)/i.test(url)) return { kind: 'text', text: display ?? href };
  return { kind: declared ?? byEnding ?? (PICTURE_NAME.test(name) ? 'image' : 'frame'), url, text };
}
