target_sources(DiCoDiLeCoreTests PRIVATE PartsTest.cxx RestorationTest.cxx)
