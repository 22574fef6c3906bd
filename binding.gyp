{
  'variables': {
    # node-gyp configure -- -Dsanitize=address,undefined
    'sanitize%': '',
  },
  'targets': [
    {
      'target_name': 'sycl_node',
      'sources': [
        'native/addon/commands.cc',
        'native/addon/interop.cc',
        'native/addon/mailbox.cc',
        'native/addon/memory.cc',
        'native/addon/module.cc',
        'native/addon/objects.cc',
        'native/addon/programs.cc',
        'native/level_zero/context.cc',
        'native/level_zero/device.cc',
        'native/level_zero/event_store.cc',
        'native/level_zero/event_watcher.cc',
        'native/level_zero/interop.cc',
        'native/level_zero/loader.cc',
        'native/level_zero/memory.cc',
        'native/level_zero/platform.cc',
        'native/level_zero/program.cc',
        'native/level_zero/queue.cc',
        'native/opencl/context.cc',
        'native/opencl/driver.cc',
        'native/opencl/interop.cc',
        'native/opencl/loader.cc',
        'native/opencl/memory.cc',
        'native/opencl/platform.cc',
        'native/opencl/program.cc',
        'native/opencl/queue.cc',
        'native/support/exit.cc',
        'native/support/library.cc',
        'native/support/signals.cc',
      ],
      'include_dirs': ["<!(node -p \"require('node-addon-api').include_dir\")"],
      'defines': [
        'NAPI_VERSION=8',
        'NODE_ADDON_API_CPP_EXCEPTIONS',
        'NODE_ADDON_API_CPP_EXCEPTIONS_ALL',
        'NODE_ADDON_API_DISABLE_DEPRECATED',
        # A worker that is being terminated cannot take an exception, and that must not end the process.
        'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
      ],
      'cflags_cc!': ['-fno-exceptions', '-fno-rtti'],
      'cflags_cc': ['-fvisibility=hidden'],
      'xcode_settings': {
        'GCC_ENABLE_CPP_EXCEPTIONS': 'YES',
        'GCC_ENABLE_CPP_RTTI': 'YES',
        'GCC_SYMBOLS_PRIVATE_EXTERN': 'YES',
      },
      'msvs_settings': {'VCCLCompilerTool': {'ExceptionHandling': 1, 'RuntimeTypeInfo': 'true'}},
      'conditions': [
        ['OS=="win"', {'defines!': ['_HAS_EXCEPTIONS=0']}],
        ['OS=="linux"', {'libraries': ['-ldl']}],
        ['sanitize!=""', {
          # The vptr check needs RTTI, which V8's shared pointers are built without.
          'cflags': ['-fsanitize=<(sanitize)', '-fno-sanitize=vptr', '-fno-sanitize-recover=all', '-g', '-O1'],
          'ldflags': ['-fsanitize=<(sanitize)'],
        }],
      ],
    },
  ],
}
