using System.Text;
using GridResilience.Matpower.Values;

namespace GridResilience.Matpower;

/// <summary>The messages in the header of an HDF5 group or data set, and its attributes.</summary>
internal sealed class HdfObject
{
    public Dictionary<long, ReadOnlyMemory<byte>> Messages { get; } = [];

    public Dictionary<string, ReadOnlyMemory<byte>> Attributes { get; } = [];

    public ReadOnlyMemory<byte>? Attribute(string name) =>
        Attributes.TryGetValue(name, out var value) ? value : default(ReadOnlyMemory<byte>?);
}

/// <summary>
/// The structure of an HDF5 file in the format's first version, which is the one that MATLAB writes. A general HDF5 library
/// follows links into other files and has no limits, neither of which will do for an upload.
/// </summary>
internal sealed class HdfFile(StoredFile file, ReadOnlyMemory<byte> content)
{
    // MATLAB's own header comes first, and addresses count from its end.
    private const int UserBlockBytes = 512;
    private const int AttributeMessage = 0x0C, ContinuationMessage = 0x10, SymbolTableMessage = 0x11;

    public HdfObject Root()
    {
        var superblock = Signed(0, 24, [0x89, (byte)'H', (byte)'D', (byte)'F']).Span;
        if (superblock[8] > 1 || superblock[13] != 8 || superblock[14] != 8) throw Unsupported();
        return Object(Integer(At(superblock[8] == 0 ? 64 : 68, 8), 0, 8));
    }

    public ReadOnlyMemory<byte> At(long address, long length) =>
        file.Slice(content, address < 0 ? -1 : UserBlockBytes + address, length);

    public long Integer(ReadOnlyMemory<byte> bytes, long at, int size) =>
        (long)new StoredNumbers(file.Slice(bytes, at, size), NumberFormat.Unsigned, size, BigEndian: false).Bits(0);

    public InputException Unsupported() =>
        file.Unsupported("the file", "damaged, or in a form of HDF5 that MATLAB does not write").Cause.AsInput("");

    public HdfObject Object(long address)
    {
        var (prefix, result) = (At(address, 16), new HdfObject());
        if (prefix.Span[0] != 1) throw Unsupported();
        var blocks = new Queue<ReadOnlyMemory<byte>>([At(address + 16, Integer(prefix, 8, 4))]);
        while (blocks.TryDequeue(out var block))
        {
            for (; block.Length >= 8; block = block[(8 + (int)Integer(block, 2, 2))..])
            {
                file.Budget.Spend(3 * Budget.OperationSteps);
                var (type, data) = (Integer(block, 0, 2), file.Slice(block, 8, Integer(block, 2, 2)));
                if (type == ContinuationMessage) blocks.Enqueue(At(Integer(data, 0, 8), Integer(data, 8, 8)));
                else if (type == AttributeMessage) AddAttribute(result, data);
                else result.Messages[type] = data;
            }
        }
        return result;
    }

    /// <summary>The names and addresses in a group.</summary>
    public List<(string Name, long Address)> Members(HdfObject group)
    {
        var table = group.Messages.TryGetValue(SymbolTableMessage, out var message) ? message : throw Unsupported();
        var heap = Signed(Integer(table, 8, 8), 32, "HEAP"u8);
        var names = At(Integer(heap, 24, 8), Integer(heap, 8, 8));
        List<(string, long)> members = [];
        WalkTree(Integer(table, 0, 8), keyBytes: 8, (_, node) =>
        {
            var entries = At(node + 8, 40 * Integer(Signed(node, 8, "SNOD"u8), 6, 2));
            for (; !entries.IsEmpty; entries = entries[40..])
            {
                var nameAt = Integer(entries, 0, 8);
                members.Add((Text(file.Slice(names, nameAt, names.Length - nameAt)), Integer(entries, 8, 8)));
            }
        });
        return members;
    }

    /// <summary>Hands over the key and the address of everything that a B-tree's leaves point to.</summary>
    public void WalkTree(long address, int keyBytes, Action<ReadOnlyMemory<byte>, long> visit)
    {
        using var level = file.Budget.Nest();
        var node = Signed(address, 24, "TREE"u8);
        var entries = At(address + 24, Integer(node, 6, 2) * (keyBytes + 8));
        for (; !entries.IsEmpty; entries = entries[(keyBytes + 8)..])
        {
            file.Budget.Spend(3 * Budget.OperationSteps);
            if (node.Span[5] == 0) visit(entries[..keyBytes], Integer(entries, keyBytes, 8));
            else WalkTree(Integer(entries, keyBytes, 8), keyBytes, visit);
        }
    }

    private ReadOnlyMemory<byte> Signed(long address, int length, ReadOnlySpan<byte> signature) =>
        At(address, length) is var bytes && bytes.Span.StartsWith(signature)
            ? bytes
            : throw file.Damaged("an HDF5 signature is wrong");

    private string Text(ReadOnlyMemory<byte> terminated)
    {
        var length = terminated.Span.IndexOf((byte)0) is >= 0 and var end ? end : throw file.Damaged("a name has no end");
        file.Budget.Spend(length);
        file.Budget.Hold(length / 4 + 4);
        return Encoding.UTF8.GetString(terminated.Span[..length]);
    }

    // The name, the type and the dimensions come before the value, and version 1 pads each to 8 bytes.
    private void AddAttribute(HdfObject owner, ReadOnlyMemory<byte> message)
    {
        var version = Integer(message, 0, 1);
        long Length(int at) => version == 1 ? (Integer(message, at, 2) + 7) & ~7 : Integer(message, at, 2);
        var nameAt = version == 3 ? 9 : 8;
        var valueAt = nameAt + Length(2) + Length(4) + Length(6);
        var value = file.Slice(message, valueAt, message.Length - valueAt);
        owner.Attributes[Text(file.Slice(message, nameAt, Length(2)))] =
            value[..(int)Math.Min(value.Length, Integer(message, nameAt + Length(2) + 4, 4))];
    }
}
