"""Saves compressed.mat again in the layouts that Octave cannot write. Run it here, with SciPy and h5py."""
import struct

import h5py
import numpy as np
import scipy.io

mpc = scipy.io.loadmat("compressed.mat", simplify_cells=True)["mpc"]
names = ["North; 100%", "O'Hare", "Zürich"]
tables = {key: np.atleast_2d(mpc[key]).astype(float) for key in ("baseMVA", "bus", "gen", "branch")}


def element(kind, data):
    if 0 < len(data) <= 4:
        return struct.pack(">HH", len(data), kind) + data.ljust(4, b"\0")
    return struct.pack(">II", kind, len(data)) + data + bytes(-len(data) % 8)


def array(cls, shape, body, name=b""):
    return element(14, element(6, struct.pack(">II", cls, 0)) + element(5, struct.pack(">ii", *shape)) + element(1, name) + body)


# Big-endian, with baseMVA packed into one byte as MATLAB packs whole numbers, and gen in single precision.
packing = {"baseMVA": (6, 2, "u1"), "bus": (6, 9, ">f8"), "gen": (7, 7, ">f4"), "branch": (6, 9, ">f8")}
fields = [array(cls, tables[key].shape, element(kind, tables[key].astype(dtype).tobytes("F"))) for key, (cls, kind, dtype) in packing.items()]
fields.append(array(1, (3, 1), b"".join(array(4, (1, len(n)), element(4, n.encode("utf-16-be"))) for n in names)))
keys = b"".join(key.encode().ljust(32, b"\0") for key in [*packing, "bus_name"])
with open("big_endian.mat", "wb") as file:
    file.write(b"MATLAB 5.0 MAT-file".ljust(124) + b"\1\0MI")
    file.write(array(2, (1, 1), element(5, struct.pack(">i", 32)) + element(1, keys) + b"".join(fields), b"ppc"))


def put(group, name, data, cls, **options):
    dataset = group.create_dataset(name, data=np.transpose(data), track_times=False, **options)
    dataset.attrs["MATLAB_class"] = np.bytes_(cls)
    return dataset


with h5py.File("version73.mat", "w", userblock_size=512, libver="earliest") as file:
    case, refs = file.create_group("mpc"), file.create_group("#refs#")
    case.attrs["MATLAB_class"] = np.bytes_("struct")
    compact = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    compact.set_layout(h5py.h5d.COMPACT)
    put(case, "baseMVA", tables["baseMVA"].astype(">i2"), "int16", dcpl=compact)
    put(case, "bus", tables["bus"], "double", chunks=(5, 2), compression="gzip")
    put(case, "gen", tables["gen"], "double")
    put(case, "branch", tables["branch"], "double", chunks=(11, 2), compression="gzip", shuffle=True, fletcher32=True)
    put(case, "dcline", np.zeros(2, "u8"), "double").attrs["MATLAB_empty"] = np.uint8(1)
    cells = [put(refs, str(i), np.array([[ord(c) for c in name]], "u2"), "char").ref for i, name in enumerate(names)]
    put(case, "bus_name", np.array(cells, h5py.ref_dtype).reshape(3, 1), "cell")
    sparse = case.create_group("gen_dyn")
    sparse.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=np.uint64(2))
    sparse.update(data=mpc["gen_dyn"].data, ir=mpc["gen_dyn"].indices.astype("u8"), jc=mpc["gen_dyn"].indptr.astype("u8"))
with open("version73.mat", "r+b") as file:
    file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
