# Lets the user's compiler cache give one build folder what another has compiled of a package. Prepared sources have the
# same paths in both. What differs is the working folder, which debug information records, and the paths of generated files.

# Sets `result` to ccache or sccache, if one of them compiles the library: as a rule, a launcher or a link for the compiler.
function(_vix_compiler_cache result library language)
  get_property(rule GLOBAL PROPERTY RULE_LAUNCH_COMPILE)
  get_property(launcher TARGET "${library}" PROPERTY "${language}_COMPILER_LAUNCHER")
  get_filename_component(compiler "${CMAKE_${language}_COMPILER}" REALPATH)
  string(REGEX MATCH "(^|[/\\;\"])(s?ccache)(\\.exe)?\"?($|;)" ignored "${rule};${launcher};${compiler}")
  set("${result}" "${CMAKE_MATCH_2}" PARENT_SCOPE)
endfunction()

# Gives the compiler cache these settings, as environment variables, for this library alone.
function(_vix_launch_with library language settings)
  set(command env ${settings})
  if(NOT CMAKE_HOST_UNIX)
    list(PREPEND command "${CMAKE_COMMAND}" -E)
  endif()
  get_property(rule GLOBAL PROPERTY RULE_LAUNCH_COMPILE)
  get_property(launcher TARGET "${library}" PROPERTY "${language}_COMPILER_LAUNCHER")
  if(NOT rule MATCHES "ccache")
    set_property(TARGET "${library}" PROPERTY "${language}_COMPILER_LAUNCHER" ${command} ${launcher})
  elseif(NOT command MATCHES "[\"$`]")
    # A rule is text for the shell, and goes before any launcher.
    list(JOIN command "\" \"" words)
    set_property(TARGET "${library}" PROPERTY RULE_LAUNCH_COMPILE "\"${words}\" ${rule}")
  endif()
endfunction()

# A copy in the build folder goes with that folder, while the cached object stays. So a debugger is sent to the store.
function(_vix_map_copy_to_store library language)
  set(working_folder "${CMAKE_BINARY_DIR}")
  if(NOT CMAKE_GENERATOR MATCHES "Ninja")
    get_target_property(working_folder "${library}" BINARY_DIR)
  endif()
  file(RELATIVE_PATH copy "${working_folder}" "${_vix_files}")
  set_property(TARGET "${library}" APPEND PROPERTY COMPILE_OPTIONS
    "$<$<COMPILE_LANG_AND_ID:${language},GNU,Clang,AppleClang>:-fdebug-prefix-map=${copy}/=${_vix_source}/>")
endfunction()

# Says whether this package, or one that was configured before it, has headers in the build folder.
function(_vix_has_headers_in_build result)
  _vix_glob_escape(pattern "${CMAKE_BINARY_DIR}")
  file(GLOB_RECURSE headers "${pattern}/_vix_deps/*.h" "${pattern}/_vix_deps/*.hpp" "${pattern}/_vix_deps/*.inc")
  string(COMPARE NOTEQUAL "${headers}" "" "${result}")
  set("${result}" "${${result}}" PARENT_SCOPE)
endfunction()

function(_vix_share_compilations library language)
  _vix_compiler_cache(cache "${library}" "${language}")
  if(cache STREQUAL "" OR _vix_is_override OR _VIX_CACHE_IS_SET_UP)
    return()
  endif()
  get_property(flags TARGET "${library}" PROPERTY COMPILE_OPTIONS)
  string(TOUPPER "${CMAKE_BUILD_TYPE};${CMAKE_CONFIGURATION_TYPES}" types)
  foreach(type IN LISTS types)
    string(APPEND flags " ${CMAKE_${language}_FLAGS} ${CMAKE_${language}_FLAGS_${type}}")
  endforeach()
  if(flags MATCHES "-gsplit-dwarf|-coverage|-fprofile-")
    # What these write is found through the working folder.
    return()
  elseif(cache STREQUAL "ccache")
    _vix_launch_with("${library}" "${language}" "CCACHE_BASEDIR=${CMAKE_BINARY_DIR};CCACHE_NOHASHDIR=1")
    if(_vix_prepared STREQUAL "")
      _vix_map_copy_to_store("${library}" "${language}")
    endif()
  elseif(NOT _vix_prepared STREQUAL "" OR NOT flags MATCHES "(^|[ ;:])[-/](g|Z[7iI])")
    # Without its direct mode sccache is slower, but hashes no paths. A debugger would then look in another build's copy.
    _vix_has_headers_in_build(has_headers)
    if(has_headers OR _vix_prepared STREQUAL "")
      _vix_launch_with("${library}" "${language}" SCCACHE_DIRECT=false)
    endif()
  endif()
endfunction()
