import katex from 'katex';

const DEFINITION = /\\(?:re)?newcommand\s*(\{\s*\\[a-zA-Z]+\s*\}|\\[a-zA-Z]+)/g;
const NUMBERED = /\\(begin|end)\{(equation|align|alignat|gather)\}/g;
const REFERENCE = /\\(eq)?ref\{([^{}]*)\}/g;

/** Sets the maths of one notebook, in order. Its author saw it set by JupyterLab's MathJax, so KaTeX is made to agree. */
export class Typesetter {
  /** Why each formula that shows in red does so, by its source. */
  readonly faults = new Map<string, string>();
  /** KaTeX adds the notebook's own, which then hold in the formulas below. */
  private readonly macros: Record<string, string> = {
    '\\label': '\\@firstoftwo{}{#1}',
    '\\DeclareMathOperator': '\\gdef#1{\\operatorname{#2}}',
  };
  private readonly tags = new Map<string, string>();

  html(source: string, displayMode: boolean): string {
    this.noteTags(source);
    const tex = source
      // MathJax lets either command define any name, even one such as \R that KaTeX has already.
      .replace(DEFINITION, '\\providecommand$1{}\\renewcommand$1')
      .replace(NUMBERED, '\\$1{$2*}')
      .replace(REFERENCE, (whole, bracketed: string | undefined, label: string) => {
        const tag = this.tags.get(label);
        if (tag === undefined) return whole;
        return bracketed ? `\\text{(${tag})}` : `\\text{${tag}}`;
      });
    const options = { displayMode, strict: false, macros: this.macros, globalGroup: true };
    try {
      return katex.renderToString(tex, options);
    } catch (error) {
      if (!(error instanceof katex.ParseError)) throw error;
      this.faults.set(source, error.rawMessage);
      return katex.renderToString(tex, { ...options, throwOnError: false });
    }
  }

  private noteTags(source: string): void {
    const rows = source.match(/\\tag\b/g)?.length === 1 ? [source] : source.split('\\\\');
    for (const row of rows) {
      const [label, tag] = [/\\label\{([^{}]*)\}/, /\\tag\*?\{([^{}]*)\}/].map((form) => form.exec(row)?.[1]);
      if (label !== undefined && tag !== undefined) this.tags.set(label, tag);
    }
  }
}
