export { Bin2DataStreamer, type Bin2StreamerOptions } from './bin2-data-streamer.js'
