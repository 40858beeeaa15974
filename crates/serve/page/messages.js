// Numbers and failures in words.

const SIZE_UNITS = ["kB", "MB", "GB", "TB"];
const UNIT_STEP = 1000;

export function counted(count, what) {
  const ending = count === 1 ? "" : "s";
  return `${count.toLocaleString("en")} ${what}${ending}`;
}

export function size(bytes) {
  let text = counted(bytes, "byte");
  let value = bytes;
  for (const unit of SIZE_UNITS) {
    if (value < UNIT_STEP) {
      break;
    }
    value /= UNIT_STEP;
    text = `${value.toFixed(1)} ${unit}`;
  }
  return text;
}

export function totals({ lines, documents }) {
  return `${counted(lines, "matching line")} in ${counted(documents, "document")}`;
}

export function explain(failure) {
  switch (failure.kind) {
    case "timeout":
      return "The search timed out. Try a longer pattern, or narrow the path.";
    case "busy":
      return "The server is busy with other searches. Press Enter to try again.";
    case "gone":
      return "The index has changed. Press Enter in the search box to search again.";
    default:
      return failure.message.charAt(0).toUpperCase() + failure.message.slice(1);
  }
}
