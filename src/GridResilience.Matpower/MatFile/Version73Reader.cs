using System.Text;
using GridResilience.Matpower.Values;

namespace GridResilience.Matpower;

/// <summary>Reads version 7.3 MAT files: HDF5 groups and data sets, with MATLAB's classes in their attributes.</summary>
internal sealed class Version73Reader(StoredFile file, ReadOnlyMemory<byte> content)
{
    private readonly HdfFile _hdf = new(file, content);

    public StructValue Variables() => Fields(_hdf.Root());

    private StructValue Fields(HdfObject group)
    {
        var fields = new StructValue();
        foreach (var (name, address) in _hdf.Members(group))
        {
            if (!name.StartsWith('#')) file.Defer(fields, name, () => Read(address, name));
        }
        return fields;
    }

    private Value Read(long address, string name)
    {
        var stored = _hdf.Object(address);
        var type = stored.Attribute("MATLAB_class") is { } text ? Encoding.ASCII.GetString(text.Span).Split('\0')[0] : null;
        if (stored.Attribute("MATLAB_sparse") is { } rows) return Sparse(stored, _hdf.Integer(rows, 0, 8), name);
        if (stored.Attribute("MATLAB_empty") is not null)
            return type == "cell" ? CellArray.Blank(0, 0, file.Budget) : Matrix.Empty();
        return type switch
        {
            "struct" => Fields(stored),
            "cell" or "char" or "logical" or "double" or "single"
                or "int8" or "uint8" or "int16" or "uint16" or "int32" or "uint32" or "int64" or "uint64" =>
                    Array(stored, type, name),
            _ => file.Unsupported(name, "an object or part of an array of structs"),
        };
    }

    // HDF5 lists the dimensions backwards, so its order of elements is MATLAB's.
    private Value Array(HdfObject stored, string type, string name)
    {
        if (new HdfDataset(file, _hdf, stored).Read() is not ([var columns, var rows], var numbers))
            return file.Unsupported(name, "complex, or an array of more than two dimensions");
        return type == "cell"
            ? file.Cells(rows, columns, i => Read((long)numbers.Bits(i), name))
            : file.Dense(rows, columns, numbers,
                type switch { "char" => MatrixKind.Character, "logical" => MatrixKind.Logical, _ => MatrixKind.Number });
    }

    // A matrix of zeros has only its column starts.
    private Value Sparse(HdfObject group, long rows, string name)
    {
        var members = _hdf.Members(group);
        StoredNumbers? Part(string part) => members.Find(member => member.Name == part) is { Name: not null } found
            ? new HdfDataset(file, _hdf, _hdf.Object(found.Address)).Read()?.Numbers
            : default(StoredNumbers);
        return (Part("jc"), Part("ir"), Part("data")) is ({ } columnStarts, { } rowIndices, { } values)
            ? file.Sparse(rows, columnStarts, rowIndices, values)
            : file.Unsupported(name, "complex");
    }
}
