/** How a briefcase reads files that another program wrote. */
export interface BriefcaseOptions {
  /**
   * The code page of a briefcase that Data Abstract wrote, such as `'windows-1252'` or `'gbk'`. It is
   * needed only if there is text that is not UTF-8, and has no effect on what Valise wrote.
   */
  readonly encoding?: string | undefined
}
