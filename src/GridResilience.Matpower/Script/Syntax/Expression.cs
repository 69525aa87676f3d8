using GridResilience.Matpower.Values;

namespace GridResilience.Matpower.Script;

/// <summary>A node of the syntax tree, with its byte offset in the source.</summary>
internal abstract record Expression(int At);

internal sealed record Constant(int At, Value Value) : Expression(At)
{
    public Value Value { get; } = Value.InProgram();
}

/// <summary>Well-formed MATLAB that has no value here, such as a function handle.</summary>
internal sealed record UnsupportedExpression(int At, string Construct) : Expression(At);

/// <summary><c>end</c> inside an index.</summary>
internal sealed record LastIndex(int At) : Expression(At);

/// <summary>A lone <c>:</c> inside an index.</summary>
internal sealed record WholeDimension(int At) : Expression(At);

/// <summary>A prefix operator, or the transpose <c>'</c>.</summary>
internal sealed record Unary(int At, string Operator, Expression Operand) : Expression(At);

/// <summary>Operators applied from left to right. A list, so that a long sum is not a deep tree.</summary>
internal sealed record Chain(int At, Expression First, List<Operation> Operations) : Expression(At);

internal sealed record Operation(int At, string Operator, Expression Operand);

internal sealed record NumberRange(int At, Expression Start, Expression? Step, Expression Stop) : Expression(At);

/// <summary><c>[...]</c>, or <c>{...}</c> for cells.</summary>
internal sealed record TableLiteral(int At, TableRows[] Rows, bool OfCells) : Expression(At)
{
    /// <summary>The offset of what looks like a decimal comma.</summary>
    public int? SuspectComma { get; init; }
}

/// <summary>Elements side by side, and where each row that they span starts in the source.</summary>
internal sealed record TableRows(Expression[] Elements, int[] Starts);

/// <summary>A variable or a function, with the fields and indices after it: <c>mpc.bus(:, PD)</c>.</summary>
internal sealed record Reference(int At, string Name, Selector[] Selectors) : Expression(At);

internal abstract record Selector(int At);

/// <summary><c>.name</c> or <c>.(name)</c>.</summary>
internal sealed record FieldSelector(int At, string? Name, Expression? ComputedName) : Selector(At);

/// <summary><c>(...)</c>, or <c>{...}</c> for the content of cells.</summary>
internal sealed record IndexSelector(int At, Expression[] Arguments, bool Braces) : Selector(At);
