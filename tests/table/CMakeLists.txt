if(TARGET fjit_table)
  fjit_add_suite(table fjit_table)
endif()
