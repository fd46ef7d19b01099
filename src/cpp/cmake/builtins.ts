// What CMake itself provides: its variables, commands and modules.

/** Matches a whole name against any of these patterns, in which a space separates alternatives as `|` does. */
function anyOf(...rows: string[]): RegExp {
  return new RegExp(`^(${rows.join(" ").replaceAll(" ", "|")})$`);
}

/** Variables that describe the consumer's platform and toolchain, and can be asked again there. */
export const PLATFORM_VARIABLE = anyOf(
  "WIN32 UNIX APPLE LINUX BSD ANDROID IOS CYGWIN MINGW MSYS EMSCRIPTEN XCODE(_VERSION)? MSVC(_\\w+|\\d+)?",
  "WINCE WINDOWS_(PHONE|STORE) BORLAND WATCOM QNX(NTO)? HAIKU WASI",
  "CMAKE_(SYSTEM HOST OSX COMPILER_IS)_\\w+ CMAKE_(C|CXX)_(COMPILER|SIMULATE|STANDARD)(_\\w+)?",
  "CMAKE_((MAJOR|MINOR|PATCH)_)?VERSION CMAKE_(C|CXX)_(COMPILE_FEATURES EXTENSIONS) CMAKE_GENERATOR(_\\w+)?",
  "CMAKE_(SIZEOF_VOID_P BUILD_TYPE CONFIGURATION_TYPES CROSSCOMPILING TOOLCHAIN_FILE)",
  "CMAKE_(DL_LIBS THREAD_LIBS_INIT USE_PTHREADS_INIT USE_WIN32_THREADS_INIT)",
);

/** Other variables that CMake or the consumer's project may have set. */
export const CMAKE_VARIABLE = anyOf("(CMAKE CTEST)_\\w+ PROJECT_(VERSION\\w* DESCRIPTION HOMEPAGE_URL)");

/** Commands that have no bearing on how a library is used. */
export const IRRELEVANT_COMMAND = anyOf(
  "cmake_(minimum_required policy (push|pop|reset)_check_state print_\\w+) include_directories install export",
  "enable_(testing language) add_(test custom_(command|target) dependencies compile_(options|definitions))",
  "add_(link_options definitions feature_info) set_(tests source_files directory package)_properties",
  "source_group mark_as_advanced write_basic_package_version_file configure_package_config_file",
  "target_precompile_headers feature_summary \\w+_discover_tests",
);

/** Commands that set no variable but those that they are given, and change no target. */
export const QUERY_COMMAND = anyOf(
  "get_(cmake_|directory_|source_file_|target_|test_)?property get_filename_component execute_process",
  "cmake_(path host_system_information) find_program try_(compile run) separate_arguments site_name",
  "check_((c|cxx)_)?(compiler_flag linker_flag source_(compiles|runs) symbol_exists) aux_source_directory",
  "check_(function_exists include_files ipo_supported struct_has_member) test_big_endian",
);

/** Commands that are not followed, and set no variable. */
export const BUILD_COMMAND = anyOf(
  "link_(libraries directories) target_link_directories remove_definitions define_property generate_export_header",
);

/** Modules that define commands, and set only variables that the reader knows to be CMake's. */
export const HARMLESS_MODULE = anyOf(
  "GNUInstallDirs CMake(PackageConfigHelpers DependentOption ParseArguments PushCheckState PrintHelpers)",
  "CMakeFindDependencyMacro CTest FetchContent ExternalProject FeatureSummary GenerateExportHeader GoogleTest",
  "Check((C|CXX)?(CompilerFlag LinkerFlag Source(Compiles|Runs) SymbolExists) IncludeFile(s|CXX)?)",
  "Check(FunctionExists LibraryExists IPOSupported StructHasMember TypeSize) TestBigEndian",
);
