using GridResilience.Matpower.Values;

namespace GridResilience.Matpower;

/// <summary>The fields of a case, whatever kind of file they came from.</summary>
internal sealed class CaseFields(string fileName, StructValue fields)
{
    public string FileName => fileName;

    public StructValue All => fields;

    public Matrix? Optional(string name) => fields[name] switch
    {
        null => null,
        Matrix { IsText: false } numbers => numbers,
        UnknownValue unknown => throw unknown.Cause.AsInput(fileName),
        var other => throw new InputException($"{fileName}: {name} is {other.Description}. Give it as numbers."),
    };

    public Matrix Required(string name) => Optional(name) ?? throw new InputException(
        $"{fileName}: the case has no {name}. It needs baseMVA, bus, gen and branch; check whether the file is cut short.");
}
