export { JsonDataStreamer, type JsonStreamerOptions } from './json-data-streamer.js'
