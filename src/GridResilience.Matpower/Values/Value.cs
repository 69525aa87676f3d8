namespace GridResilience.Matpower.Values;

/// <summary>What a MATLAB variable holds, whether a program computed it or a MAT file stored it.</summary>
internal abstract class Value
{
    /// <summary>
    /// Whether exactly one variable, field or cell refers to this value, so that an assignment may change it in place.
    /// Without that, a loop over a table's rows would copy the table once for each.
    /// </summary>
    public bool Exclusive { get; set; }

    /// <summary>What a message calls it.</summary>
    public abstract string Description { get; }

    public Value Shared()
    {
        Exclusive = false;
        return this;
    }

    /// <exception cref="ValueException">The value could not be worked out.</exception>
    public Value Known() => this is UnknownValue unknown ? throw unknown.Cause : this;
}

/// <summary>Stands for what could not be worked out. It is an error only once the grid depends on it.</summary>
internal sealed class UnknownValue(ValueException cause) : Value
{
    public ValueException Cause => cause;

    public override string Description => "an unknown value";
}

/// <summary>A struct of one element.</summary>
internal sealed class StructValue : Value
{
    public Dictionary<string, Value> Fields { get; } = new(StringComparer.Ordinal);

    public override string Description => "a struct";

    public Value? this[string name] => Fields.GetValueOrDefault(name);

    public StructValue Copy()
    {
        var copy = new StructValue();
        foreach (var (name, value) in Fields) copy.Fields[name] = value.Shared();
        return copy;
    }
}

/// <summary>One value cannot be worked out; the rest of the file may still be good.</summary>
internal sealed class ValueException(string problem) : Exception(problem)
{
    /// <summary>The file, line and column, once known.</summary>
    public Func<string>? Place { get; set; }

    public static ValueException Unsupported(string construct) => new(
        $"{construct} is not supported. Load the case in MATLAB or Octave, and write it out with savecase.");

    public InputException AsInput(string fileName) => new($"{Place?.Invoke() ?? fileName}: {Message}");
}
