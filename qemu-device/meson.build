# SPDX-License-Identifier: GPL-2.0-or-later

# The engine's inner loops are written for the vectoriser, which needs -O3.
mgfx_engine = static_library('mgfx-engine', files(
  'engine/beam.c',
  'engine/color.c',
  'engine/compose.c',
  'engine/damage.c',
  'engine/decode.c',
  'engine/decode-registers.c',
  'engine/display-list.c',
  'engine/edid-generate.c',
  'engine/edid-parse.c',
  'engine/formats.c',
  'engine/kernels-avx2.c',
  'engine/kernels-avx512.c',
  'engine/kernels.c',
  'engine/output.c',
  'engine/sampler.c',
  'engine/scene.c',
  'engine/unpack.c',
), c_args: ['-O3'], dependencies: zlib, build_by_default: false)

system_ss.add(when: 'CONFIG_MGFX', if_true: [files(
  'caps.c',
  'classic.c',
  'connector.c',
  'console.c',
  'control.c',
  'crtc.c',
  'device.c',
  'dma.c',
  'dump.c',
  'linear.c',
  'migration.c',
  'painter.c',
  'raster.c',
  'registers.c',
  'screen.c',
  'status.c',
  'vblank.c',
), pixman, zlib, declare_dependency(link_with: mgfx_engine)])
