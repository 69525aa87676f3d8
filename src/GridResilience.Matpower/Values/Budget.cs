using System.Runtime.CompilerServices;

namespace GridResilience.Matpower.Values;

/// <summary>Holds the reading of one case, with every file that it starts from, to <see cref="ReadLimits"/>.</summary>
internal sealed class Budget(string fileName, CancellationToken cancellation)
{
    /// <summary>What a value costs besides its elements, in 8-byte words.</summary>
    public const int ValueOverhead = 12;

    /// <summary>What a struct's field costs, in 8-byte words.</summary>
    public const int FieldWords = 24;

    /// <summary>What a statement, an operator or a call costs besides its elements.</summary>
    public const int OperationSteps = 8;

    private const string Remedy = "Check the file; if it is right, save only the case's tables with savecase.";
    private const int AllocationSteps = 3;
    private long _steps;
    private long _largeWords;
    private int _depth;

    /// <summary>Says where the reader stands.</summary>
    public Func<string> Place { get; set; } = () => fileName;

    /// <summary>An upper bound on the words in use: what was last counted, and all that was allocated since.</summary>
    public long Held { get; set; }

    public void Spend(long steps)
    {
        cancellation.ThrowIfCancellationRequested();
        if ((_steps += steps) > ReadLimits.Steps)
            throw Exceeded($"reading takes more than the limit of {ReadLimits.Steps:N0} steps");
    }

    /// <summary>Returns the number of elements, if an array may have that many.</summary>
    public int RequireSize(long rows, long columns) =>
        Math.Min(rows, columns) >= 0 && Math.Max(rows, columns) <= ReadLimits.ArrayElements
            && rows * columns <= ReadLimits.ArrayElements
            ? (int)(rows * columns)
            : throw Exceeded($"an array of {rows}x{columns} is past the limit of {ReadLimits.ArrayElements:N0} elements");

    /// <summary>Accounts for a new array, and returns its number of elements.</summary>
    public int Allocate(long rows, long columns)
    {
        var count = RequireSize(rows, columns);
        // An array with no elements still has rows or columns to walk through.
        Spend(AllocationSteps + Math.Max(count, Math.Max(rows, columns)));
        Hold(count + ValueOverhead);
        MakeRoom(count);
        return count;
    }

    /// <summary>
    /// Left to itself, the runtime lets dead arrays of this size pile up to several times the limit.
    /// No public case comes near to causing a collection here.
    /// </summary>
    public void MakeRoom(int words)
    {
        if (words < ReadLimits.ArrayElements / 10 || (_largeWords += words) < ReadLimits.HeldElements / 2) return;
        _largeWords = words;
        GC.Collect();
    }

    public void Hold(long words)
    {
        if ((Held += words) > ReadLimits.HeldElements)
            throw Exceeded($"the arrays together are past the limit of {ReadLimits.HeldElements:N0} elements");
    }

    /// <summary>Goes one level deeper, until the result is disposed.</summary>
    public Level Nest() =>
        ++_depth <= ReadLimits.Nesting
            ? new Level(this)
            : throw Exceeded($"nesting is past the limit of {ReadLimits.Nesting} levels");

    /// <summary>Guards the stack in the evaluator, whose depth is that of the calls times that of the brackets in each.</summary>
    public void RequireStack()
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack()) throw Exceeded($"calls and brackets together nest too deeply");
    }

    public InputException Exceeded(FormattableString limit) => new($"{Place()}: {Invariant(limit)}. {Remedy}");

    internal readonly struct Level(Budget budget) : IDisposable
    {
        public void Dispose() => budget._depth--;
    }
}
