import { DataTable } from '@valise/datatable'
import { Bin2DataStreamer } from '@valise/streamer-bin2'

export function toBin2(table: DataTable): Promise<Uint8Array> {
  return new Bin2DataStreamer().writeDatasetPacket(table)
}

export async function fromBin2(packet: Uint8Array): Promise<DataTable> {
  return DataTable.from(await new Bin2DataStreamer().readDatasetFrom(packet))
}
