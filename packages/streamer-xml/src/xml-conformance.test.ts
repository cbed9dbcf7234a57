import { describeStreamer } from '@valise/test-support/streamer-conformance'
import { XmlDataStreamer } from './index.js'

describeStreamer('XML', (options) => new XmlDataStreamer(options))

const others = { skipNull: false, includeEmptyAttributes: true, compressBlobs: true }
describeStreamer(
  'XML with NULLs, empty attributes and compressed blobs',
  (options) => new XmlDataStreamer({ ...others, ...options }),
  { seed: 4, runs: 15, mutations: 150 },
)
