// What CMake itself provides: its variables, commands and modules.

import { exactlyOneOf } from "../../core/text/patterns";

/** Variables that describe the consumer's platform and toolchain, and can be asked again there. */
export const PLATFORM_VARIABLE = exactlyOneOf({
  system: /WIN32|UNIX|APPLE|LINUX|BSD|ANDROID|IOS|CYGWIN|MINGW|MSYS|EMSCRIPTEN/,
  rareSystem: /WINCE|WINDOWS_(PHONE|STORE)|QNX(NTO)?|HAIKU|WASI/,
  toolchain: /XCODE(_VERSION)?|MSVC(_\w+|\d+)?|BORLAND|WATCOM/,
  systemDetails: /CMAKE_(SYSTEM|HOST|OSX|COMPILER_IS)_\w+/,
  compiler: /CMAKE_(C|CXX)_(COMPILER|SIMULATE|STANDARD)(_\w+)?/,
  language: /CMAKE_(C|CXX)_(COMPILE_FEATURES|EXTENSIONS)/,
  cmake: /CMAKE_((MAJOR|MINOR|PATCH)_)?VERSION|CMAKE_GENERATOR(_\w+)?/,
  build: /CMAKE_(SIZEOF_VOID_P|BUILD_TYPE|CONFIGURATION_TYPES|CROSSCOMPILING|TOOLCHAIN_FILE)/,
  systemLibraries: /CMAKE_(DL_LIBS|THREAD_LIBS_INIT|USE_PTHREADS_INIT|USE_WIN32_THREADS_INIT)/,
});

/** Other variables that CMake or the consumer's project may have set. */
export const CMAKE_VARIABLE = /^((CMAKE|CTEST)_\w+|PROJECT_(VERSION\w*|DESCRIPTION|HOMEPAGE_URL))$/;

/** Commands that have no bearing on how a library is used. */
export const IRRELEVANT_COMMAND = exactlyOneOf({
  setup: /cmake_(minimum_required|policy|(push|pop|reset)_check_state|print_\w+)/,
  enabling: /enable_(testing|language)/,
  ownBuild: /include_directories|target_precompile_headers/,
  steps: /add_(test|custom_(command|target)|dependencies|compile_(options|definitions))/,
  ownFlags: /add_(link_options|definitions|feature_info)/,
  properties: /set_(tests|source_files|directory|package)_properties/,
  installing: /install|export|write_basic_package_version_file|configure_package_config_file/,
  presentation: /source_group|mark_as_advanced|feature_summary/,
  testDiscovery: /\w+_discover_tests/,
});

/** Commands that set no variable but those that they are given, and change no target. */
export const QUERY_COMMAND = exactlyOneOf({
  properties: /get_(cmake_|directory_|source_file_|target_|test_)?property/,
  text: /get_filename_component|separate_arguments/,
  machine: /cmake_(path|host_system_information)|site_name|find_program|aux_source_directory/,
  running: /execute_process|try_(compile|run)|test_big_endian/,
  compilerChecks: /check_((c|cxx)_)?(compiler_flag|linker_flag|source_(compiles|runs)|symbol_exists)/,
  otherChecks: /check_(function_exists|include_files|ipo_supported|struct_has_member)/,
});

/** Commands that are not followed, and set no variable. */
export const BUILD_COMMAND = exactlyOneOf({
  linking: /link_(libraries|directories)|target_link_directories/,
  others: /remove_definitions|define_property|generate_export_header/,
});

/** Modules that define commands, and set only variables that the reader knows to be CMake's. */
export const HARMLESS_MODULE = exactlyOneOf({
  helpers: /CMake(PackageConfigHelpers|DependentOption|ParseArguments|PushCheckState|PrintHelpers)/,
  installing: /GNUInstallDirs|FeatureSummary|GenerateExportHeader/,
  dependencies: /CMakeFindDependencyMacro|FetchContent|ExternalProject/,
  testing: /CTest|GoogleTest/,
  compilerChecks: /Check(C|CXX)?(CompilerFlag|LinkerFlag|Source(Compiles|Runs)|SymbolExists)/,
  headerChecks: /CheckIncludeFile(s|CXX)?/,
  otherChecks: /Check(FunctionExists|LibraryExists|IPOSupported|StructHasMember|TypeSize)|TestBigEndian/,
});
