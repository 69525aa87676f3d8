namespace GridResilience.Matpower.Values;

/// <summary>What a MATLAB variable holds, whether a program computed it or a MAT file stored it.</summary>
internal abstract class Value
{
    /// <summary>
    /// Whether exactly one variable, field or cell refers to this value, so that an assignment may change it in place.
    /// Without that, a loop over a table's rows would copy the table once for each.
    /// </summary>
    public bool Exclusive { get; set; }

    /// <summary>Whether a program's text holds this value, which was then paid for when the text was parsed.</summary>
    public bool IsLiteral { get; private set; }

    /// <summary>What a message calls it.</summary>
    public abstract string Description { get; }

    public Value Shared()
    {
        Exclusive = false;
        return this;
    }

    public Value InProgram()
    {
        IsLiteral = true;
        return this;
    }

    /// <exception cref="ValueException">The value could not be worked out.</exception>
    public Value Known() => this is UnknownValue unknown ? throw unknown.Cause : this;

    public Matrix AsMatrix() => Known() as Matrix ?? throw Misused("numbers");

    public double AsNumber() =>
        AsMatrix() is { Kind: not MatrixKind.QuotedText, Items: [var only] } ? only : throw Misused("one number");

    public string AsText(Budget budget)
    {
        var text = Known() is Matrix { IsText: true, Rows: <= 1 } row ? row : throw Misused("one line of text");
        budget.Spend(Budget.OperationSteps + text.Count);
        return text.TextOfRow(0);
    }

    private ValueException Misused(string needed) => new($"{Description} stands in place of {needed}. Correct the expression.");
}

/// <summary>Stands for what could not be worked out. It is an error only once the grid depends on it.</summary>
internal sealed class UnknownValue(ValueException cause) : Value
{
    public ValueException Cause => cause;

    public override string Description => "an unknown value";
}

/// <summary>A field of a MAT file that has not been decoded yet. A <see cref="StructValue"/> never hands one out.</summary>
internal sealed class DeferredValue(Func<Value> read) : Value
{
    private readonly Lazy<Value> _value = new(read);

    public Value Value => _value.Value;

    public override string Description => Value.Description;
}

/// <summary>A struct of one element.</summary>
internal sealed class StructValue : Value
{
    public Dictionary<string, Value> Fields { get; } = new(StringComparer.Ordinal);

    public override string Description => "a struct";

    public Value? this[string name] => Fields.GetValueOrDefault(name) switch
    {
        DeferredValue deferred => deferred.Value,
        var value => value,
    };

    /// <summary>A field, if it is a struct.</summary>
    public StructValue? Struct(string name) => this[name] as StructValue;

    public void Set(string name, Value value, Budget budget)
    {
        var before = Fields.Count;
        Fields[name] = value;
        budget.Spend(name.Length / 8);
        if (Fields.Count > before) budget.Allocate(1, Budget.FieldWords + name.Length / 4);
    }

    public StructValue Copy(Budget budget)
    {
        budget.Allocate(Budget.FieldWords, Fields.Count);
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
