#pragma once

#include <string>

namespace greet {

/// Returns a greeting for `name`.
inline std::string hello(const std::string& name) { return "Hello, " + name + "!"; }

}  // namespace greet
