// Reads the declaration of a function out of its syntax tree.

import type { Node } from "web-tree-sitter";
import type { Scope } from "./scope";
import type { ApiSymbol } from "./symbol";
import { functionTraits, normalType, readParameters, typeText } from "./syntax";

export interface FunctionNodes {
  declaration: Node;
  declarator: Node;
  name: Node;
  /** The declarator that has the parameter list. */
  call: Node;
}

interface FunctionDeclaration extends Pick<ApiSymbol, "kind" | "type" | "parameters" | "traits"> {
  name: string;
}

/** A constructor, a destructor or a conversion operator, which are the functions without a return type. */
function isSpecialMember(name: string, node: Node, { prefix, namespace }: Scope): boolean {
  if (prefix === namespace) return false;
  const withoutClassArguments = `::${prefix}`.replace(/<.*>::$/, "::");
  return node.type === "operator_cast" || withoutClassArguments.endsWith(`::${name.replace(/^~|<.*/g, "")}::`);
}

/** Where the body or a constructor's initializers start, if it has any. */
export function startOfBody(declaration: Node): number | undefined {
  const beforeBody = declaration.namedChildren.find(
    ({ type }) => type === "field_initializer_list" || type === "try_statement",
  );
  return (beforeBody ?? declaration.childForFieldName("body"))?.startIndex;
}

/** Undefined for the call of a macro, which the grammar takes for a function without a return type. */
export function readFunction(nodes: FunctionNodes, scope: Scope, source: string): FunctionDeclaration | undefined {
  const { declaration, declarator, name: id, call } = nodes;
  const written = id.type === "operator_cast" ? source.slice(id.startIndex, call.startIndex) : id.text;
  const name = normalType(written, scope.templateNames);
  const hasReturnType = Boolean(declaration.childForFieldName("type"));
  const trailing = call.namedChildren.find(({ type }) => type === "trailing_return_type")?.lastNamedChild?.text;
  const isGuide = !hasReturnType && trailing?.startsWith(name) === true;
  if (!hasReturnType && !isGuide && !isSpecialMember(name, id, scope)) return undefined;

  const result = normalType(trailing ?? typeText(declaration, declarator, call), scope.templateNames);
  return {
    kind: isGuide ? "deduction guide" : "function",
    name,
    // A `const` on a result that is returned by value makes no difference to callers.
    type: hasReturnType || isGuide ? result.replace(/^const ([^*&]*)$/, "$1") : undefined,
    parameters: readParameters(call, scope.templateNames),
    traits: functionTraits(declaration, call, source.slice(call.endIndex, declaration.endIndex).trim()),
  };
}
