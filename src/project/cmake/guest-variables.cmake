# What a guest sets with PARENT_SCOPE reaches the project, as under add_subdirectory. It can add a variable, or a folder to
# one of the two search paths, but it changes no value of the project's and none of CMake's settings.

macro(_vix_remember_variables)
  get_cmake_property(_vix_variables VARIABLES)
endmacro()

function(_vix_keep_handed_variables)
  get_cmake_property(_vix_new VARIABLES)
  list(REMOVE_ITEM _vix_new ${_vix_variables})
  list(FILTER _vix_new EXCLUDE REGEX "^(_vix_|_VIX_|CMAKE_|PROJECT_|BUILD_|ARG[CNV][0-9]*$)")
  foreach(_vix_name IN LISTS _vix_new ITEMS CMAKE_MODULE_PATH CMAKE_PREFIX_PATH)
    if(_vix_name MATCHES "^CMAKE_" OR NOT DEFINED CACHE{${_vix_name}})
      set_property(GLOBAL APPEND PROPERTY "_VIX_HANDED_${_vix_TARGET}" "${_vix_name}")
      set_property(GLOBAL PROPERTY "_VIX_HANDED_${_vix_TARGET}/${_vix_name}" "${${_vix_name}}")
    endif()
  endforeach()
endfunction()

# Sets them in the scope that includes this file.
macro(_vix_hand_over)
  get_property(_vix_handed GLOBAL PROPERTY "_VIX_HANDED_${_vix_TARGET}")
  foreach(_vix_name IN LISTS _vix_handed)
    get_property(_vix_value GLOBAL PROPERTY "_VIX_HANDED_${_vix_TARGET}/${_vix_name}")
    if(_vix_name MATCHES "^CMAKE_")
      list(REMOVE_ITEM _vix_value "" ${${_vix_name}})
      if(NOT "${_vix_value}" STREQUAL "")
        set("${_vix_name}" ${${_vix_name}} ${_vix_value} PARENT_SCOPE)
      endif()
    elseif(NOT DEFINED "${_vix_name}")
      set("${_vix_name}" "${_vix_value}" PARENT_SCOPE)
    endif()
  endforeach()
endmacro()
