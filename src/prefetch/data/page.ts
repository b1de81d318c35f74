/** Whether the line `offset` lines away from `line` lies in the same page. */
export function staysInPage(line: number, offset: number, linesPerPage: number): boolean {
  const target = (line & (linesPerPage - 1)) + offset;
  return target >= 0 && target < linesPerPage;
}
