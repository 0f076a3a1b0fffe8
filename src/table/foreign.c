#include "table/foreign.h"

#include <string.h>

#include "base/error.h"

#define PIPE(program) ": pipe it through " program ", and give - as the file"
#define PANDAS(reader) ": convert it with pandas." reader "(FILE).to_csv(CSV)"
#define TRACK_IT ": find the positions with trackpy or TrackMate, and give their table"
#define EXTRACT ": write the coordinate as text with MDAnalysis, gmx traj or plumed driver"
#define BYTES(text) text, sizeof(text) - 1

enum {
    UNMISTAKABLE = 10, /* bytes of a signature */
};

static const struct {
    size_t offset;
    const char *bytes;
    size_t length;
    const char *meaning;
} signatures[] = {
    {0, BYTES("PK\3\4"),
     "a workbook or a zip archive: save the sheet as CSV, or unzip the archive"},
    {0, BYTES("\xd0\xcf\x11\xe0"), "an old Excel workbook: save the sheet as CSV"},
    {0, BYTES("BZh"), "compressed with bzip2" PIPE("bzcat")},
    {0, BYTES("\xfd\x37zXZ"), "compressed with xz" PIPE("xzcat")},
    {0, BYTES("\x28\xb5\x2f\xfd"), "compressed with zstd" PIPE("zstdcat")},
    {0, BYTES("\x04\x22\x4d\x18"), "compressed with lz4" PIPE("lz4cat")},
    {0, BYTES("\x1f\x8b"), "gzipped twice" PIPE("zcat")},
    {0, BYTES("7z\xbc\xaf"), "a 7-Zip archive: unpack it with 7z x"},
    {257, BYTES("ustar"), "a tar archive: unpack it with tar -xf"},
    {0, BYTES("TDSm"),
     "LabVIEW's TDMS: convert it with nptdms.TdmsFile.read(FILE).as_hdf(H5), and give that"},
    {0, BYTES("PAR1"), "Parquet" PANDAS("read_parquet")},
    {0, BYTES("ARROW1"), "Arrow or Feather" PANDAS("read_feather")},
    {0, BYTES("\x80\x02"), "a Python pickle" PANDAS("read_pickle")},
    {0, BYTES("\x80\x03"), "a Python pickle" PANDAS("read_pickle")},
    {0, BYTES("\x80\x04"), "a Python pickle" PANDAS("read_pickle")},
    {0, BYTES("\x80\x05"), "a Python pickle" PANDAS("read_pickle")},
    {0, BYTES("{"), "JSON" PANDAS("read_json")},
    {0, BYTES("[{"), "JSON" PANDAS("read_json")},
    {0, BYTES("<?xml"), "XML: export the table as CSV; in TrackMate, that of the spots"},
    {0, BYTES("SQLite format 3"), "an SQLite database: export the table with sqlite3 -header -csv"},
    {0, BYTES("CDF\1"), "classic netCDF: convert it with nccopy -k nc4"},
    {0, BYTES("CDF\2"), "classic netCDF: convert it with nccopy -k nc4"},
    {0, BYTES("CDF\5"), "classic netCDF: convert it with nccopy -k nc4"},
    {0, BYTES("\x0e\x03\x13\x01"), "HDF4: convert it with h4toh5"},
    {0, BYTES("RDX"), "R's data: save the table with write.csv"},
    {0, BYTES("X\n\0\0\0"), "R's data: save the table with write.csv"},
    {0, BYTES("CPYA "), "an Origin project: export the sheet as CSV"},
    {0, BYTES("ABF"), "an Axon recording: read it with pyabf, and save it with numpy.save"},
    {8, BYTES("WAVE"), "a WAV recording: read it with scipy.io.wavfile, and use numpy.save"},
    {0, BYTES("II*\0"), "a TIFF image" TRACK_IT},
    {0, BYTES("MM\0*"), "a TIFF image" TRACK_IT},
    {8, BYTES("AVI "), "a video" TRACK_IT},
    {4, BYTES("ftyp"), "a video" TRACK_IT},
    {0, BYTES("ITEM: TIME"), "a LAMMPS dump" EXTRACT},
    {4, BYTES("CORD"), "a DCD trajectory" EXTRACT},
    {0, BYTES("\0\0\x07\xcb"), "an XTC trajectory" EXTRACT},
    {0, BYTES("\0\0\x07\xc9"), "a TRR trajectory" EXTRACT},
};

struct hs_foreign hs_foreign_format(struct hs_slice head)
{
    for (size_t i = 0; i < HS_COUNT(signatures); i++)
        if (head.length >= signatures[i].offset + signatures[i].length &&
            !memcmp(head.text + signatures[i].offset, signatures[i].bytes, signatures[i].length))
            return (struct hs_foreign){signatures[i].meaning,
                                       signatures[i].length >= UNMISTAKABLE ||
                                           hs_looks_binary(head)};
    return (struct hs_foreign){0};
}
