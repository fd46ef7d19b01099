# A compiled package's CMake files are adapted, so that what they do stays inside the package.

# Installs nothing. The calls are kept, one a line, since they tell `check` which headers are public.
function(_vix_guest_install)
  set_property(GLOBAL APPEND_STRING PROPERTY _VIX_INSTALLS "${CMAKE_CURRENT_SOURCE_DIR};${ARGV}\n")
endfunction()

function(_vix_guest_export)
endfunction()

function(_vix_guest_include)
endfunction()

macro(_vix_guest_find_package)
  _vix_find_package(${ARGV})
endmacro()

# In place of add_library(NAME ALIAS LIBRARY): the name that consumers link is always an imported target.
function(_vix_guest_add_library name _ library)
  if(name STREQUAL _vix_TARGET)
    _vix_group("${name}" "${library}")
    set_property(GLOBAL PROPERTY "_VIX_LIBRARY_${name}" "${library}")
  elseif(NOT TARGET "${name}")
    add_library("${name}" ALIAS "${library}")
  endif()
endfunction()

# Edits `text`. As a path, CMAKE_SOURCE_DIR means the package's root. Where it is compared, by itself or through another
# variable, it asks whether the package is the top project, and stays as it is.
function(_vix_adapt_source_dir)
  if(NOT text MATCHES "{CMAKE_SOURCE_DIR}")
    return()
  endif()
  set(gap "[ \t\r\n]+")
  set(word "[^ \t\r\n()]*")
  set(compares "(STREQUAL|PATH_EQUAL|EQUAL|MATCHES)")
  set(kept "{_VIX_TOP_DIR}")
  string(REGEX MATCHALL "\\([ \t]*[A-Za-z0-9_]+${gap}\"?[$]{CMAKE_SOURCE_DIR}[\" )]" assignments "${text}")
  foreach(assignment IN LISTS assignments)
    string(REGEX MATCH "[A-Za-z0-9_]+" name "${assignment}")
    if(text MATCHES "[({ \t]${name}(}${word})?${gap}${compares}|${compares}${gap}(${word}{)?${name}[}) \t]")
      string(REPLACE "{CMAKE_SOURCE_DIR}" "${kept}" unchanged "${assignment}")
      string(REPLACE "${assignment}" "${unchanged}" text "${text}")
    endif()
  endforeach()
  string(REGEX REPLACE "{CMAKE_SOURCE_DIR}(${word}${gap}${compares})" "${kept}\\1" text "${text}")
  string(REGEX REPLACE "(${compares}${gap}${word}|COMPARE${gap}[A-Z]+${gap}${word}${gap}${word}|\\\\[$]){CMAKE_SOURCE_DIR}"
    "\\1${kept}" text "${text}")
  string(REPLACE "\${CMAKE_SOURCE_DIR}" "\${\${_VIX_AS_GUEST}CMAKE_SOURCE_DIR}" text "${text}")
  string(REPLACE "${kept}" "{CMAKE_SOURCE_DIR}" text "${text}")
  set(text "${text}" PARENT_SCOPE)
endfunction()

# Writes a CMake file of the package, with the calls that would reach outside it redirected. Lines keep their numbers.
# They are redirected through _VIX_AS_GUEST, which is set only in its own folders. So a module that the project includes,
# or a script that the build runs, does what it did.
function(_vix_adapt from to)
  file(READ "${from}" text)
  set(start "(^|\n)([ \t]*)")
  set(call "\\1\\2cmake_language(CALL \${_VIX_AS_GUEST}\\3 ")
  string(REGEX REPLACE "${start}(install|INSTALL|export|EXPORT)[ \t]*\\(" "${call}" text "${text}")
  # Only where it can find a locked package: the line may be in a template, and end up in a script of the package's.
  if(_vix_has_providers)
    string(REGEX REPLACE "${start}(find_package|FIND_PACKAGE)[ \t]*\\(" "${call}" text "${text}")
  endif()
  string(REGEX REPLACE "${start}(include|INCLUDE)[ \t]*\\([ \t]*CPack[ \t]*\\)" "${call}CPack)" text "${text}")
  string(REGEX REPLACE "${start}(add_library|ADD_LIBRARY)[ \t]*\\(([ \t\r\n]*[^ \t\r\n()]+[ \t\r\n]+ALIAS[ \t\r\n])"
    "${call}\\4" text "${text}")
  # Its own modules go before the project's.
  string(REGEX REPLACE "APPEND([ \t\r\n]+CMAKE_MODULE_PATH)" "PREPEND\\1" text "${text}")
  _vix_adapt_source_dir()
  file(WRITE "${to}" "${text}")
endfunction()
