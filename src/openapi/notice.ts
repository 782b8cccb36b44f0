export const ACTION_KINDS = ['create', 'edit', 'delete', 'other'] as const;
export type ActionKind = (typeof ACTION_KINDS)[number];

export const NOTICE_KINDS = [...ACTION_KINDS, 'accepted'] as const;

/** What a generated form has just done, for the page that the browser is sent to. */
export interface Notice {
  readonly kind: (typeof NOTICE_KINDS)[number];
  /** What was made, changed or deleted, such as "Task", or the label of any other action. */
  readonly subject: string;
  /** The API's own few words. */
  readonly message?: string;
}
