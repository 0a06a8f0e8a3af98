// Breaks a term, which arrives on one line, to the width that the panel has.

const BREAK = / (?=\| (?:inr|raise) |then |else )|(?<= of| with|\.|,|;| in|=>) /;

/** A bracketed phrase stays on one line if it fits. If not, it breaks between arms, and elsewhere as it must. */
function layOutTerm(term, columns) {
  const open = [[]];
  for (const token of term.split(/(\[[^\]]*\]|[()])/).filter(Boolean)) {
    if (token === "(") open.push([]);
    open.at(-1).push(token);
    if (token === ")" && open.length > 1) open.at(-2).push(open.pop());
  }
  const lines = [""];
  const newLine = (indent) => {
    if (lines.at(-1).trim() === "") lines.pop();
    lines.push(" ".repeat(Math.min(indent, columns / 5)));
  };
  const flat = (phrase) => [phrase].flat(Infinity).join("");
  const fits = (words) => lines.at(-1).length + words.length <= columns;
  const write = (phrase, indent) => {
    if (fits(flat(phrase))) return void (lines[lines.length - 1] += flat(phrase));
    for (const part of phrase) {
      if (Array.isArray(part)) {
        if (!fits(flat(part)) && lines.at(-1).trim().length > columns / 2) newLine(indent + 1);
        write(part, indent + 1);
        continue;
      }
      (part.startsWith("[") ? [part] : part.split(BREAK)).forEach((words, position) => {
        const isArm = /^(\| (inr|raise) |then |else |(inl|return) \S+ =>)/.test(words);
        if (position > 0 && (isArm || !fits(` ${words}`))) newLine(indent + 1);
        else if (position > 0) lines[lines.length - 1] += " ";
        lines[lines.length - 1] += words;
      });
    }
  };
  write(open, 0);
  return lines.map((line) => line.trimEnd()).join("\n");
}
