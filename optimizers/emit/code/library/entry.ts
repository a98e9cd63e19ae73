export type Language = 'numpy' | 'matlab';

/**
 * A function of exported code, in each language. A text of one line is written in place of the call: `$0` is its first
 * argument, `#0` the same in parentheses unless it is a name or a call, and `$*` all of them. A text that starts with a line
 * break is a definition, which goes into the file if anything there uses it.
 */
export type Entry = Readonly<Record<Language, string>>;

export type Entries = Readonly<Record<string, Entry>>;
