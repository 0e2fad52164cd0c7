// The nodes of a text, with leave to break a long name between its words. Text stays text.
function breakable(text) {
  if (!/\S{20}/.test(text)) return [text];
  return text.match(/[A-Z]*[^A-Z_/]*[_/]*/g).flatMap((word) => [word, document.createElement("wbr")]);
}
