// The arguments of a call. A witness is only compiled, so it takes them as its own parameters and never makes one.

import { ARITHMETIC } from "./spelling";

export interface Argument {
  /** The parameter's type, spelled for a user. */
  type: string;
  name: string;
  /** It is an rvalue reference or a copy, or a const reference. Otherwise it is a reference that may be written to. */
  passing: "rvalue" | "copy" | "const" | "mutable";
  /** The type without a final reference. */
  referred: string;
}

function passingOf(type: string, referred: string): Argument["passing"] {
  if (type.endsWith("&&")) return "rvalue";
  if (!type.endsWith("&")) return "copy";
  return /^const [^*]*$|const$/.test(referred.replace(/<.*>/, "")) ? "const" : "mutable";
}

export function argumentOf(type: string, at: number): Argument {
  const referred = type.replace(/&+$/, "");
  const passing = passingOf(type, referred);
  return { type, referred, passing, name: at < 26 ? String.fromCharCode(97 + at) : `a${at}` };
}

/** A type that a name can simply follow, which that of an array or a function cannot. */
export function declarable(type: string): string {
  return /[([]/.test(type.replace(/<.*>/, "")) ? `Same<${type}>` : type;
}

export function declareArgument({ type, referred, passing, name }: Argument): string {
  const isSimple = ARITHMETIC.test(type) || /[*&]$/.test(type);
  return `${passing === "copy" && !isSimple ? `${declarable(referred)}&` : declarable(type)} ${name}`;
}

export function asVariable({ passing, name }: Argument): string {
  return passing === "rvalue" ? `std::move(${name})` : name;
}

export function asTemporary({ passing, name }: Argument): string {
  return passing === "mutable" ? name : `std::move(${name})`;
}

/** What a user would write in its place, where there is such a thing. `variant` chooses among several. */
export function asLiteral({ referred, passing }: Argument, variant: "plain" | "other"): string | undefined {
  const type = referred.replace(/^const (?!char\*)| const$/g, "");
  if (passing === "mutable") return undefined;
  if (type === "bool") return "true";
  if (type === "char") return "'a'";
  if (/^(const char\*|std::string(_view)?)$/.test(type)) return '"a"';
  if (ARITHMETIC.test(type)) return variant === "other" && /float|double/.test(type) ? "1.5" : "1";
  return variant === "other" && type.endsWith("*") ? "nullptr" : undefined;
}

/** `void use(…) { … }` */
export function inFunction(parameters: readonly string[], body: string): string {
  return `void use(${parameters.join(", ")}) { ${body} }`;
}
