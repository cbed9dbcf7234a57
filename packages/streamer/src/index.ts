export { DataStreamer } from './data-streamer.js'
export type { PacketElement } from './directory.js'
export type {
  DatasetReader,
  DatasetHeader,
  DatasetWriter,
  DeltaReader,
  ElementReader,
  PacketWriter,
  ReadRequest,
  WireChange,
  WireDelta,
} from './format/packet-format.js'
export type { ReadDatasetOptions, ReadDeltaOptions } from './read/packet-input.js'
export type { PacketSource } from './read/packet-source.js'
export type { FieldValueEvent, StreamerProgressEvent, StreamerEvents } from './streamer-events.js'
export type { StreamerOptions } from './streamer-options.js'
export type {
  WriteDatasetDataOptions,
  WriteDatasetOptions,
  WriteDeltaOptions,
} from './write/packet-output.js'
