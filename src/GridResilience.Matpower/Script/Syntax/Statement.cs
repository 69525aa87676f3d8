namespace GridResilience.Matpower.Script;

/// <summary>A statement, with its byte offset in the source.</summary>
internal abstract record Statement(int At);

/// <summary>A null target is the <c>~</c> that drops a result.</summary>
internal sealed record Assignment(int At, Reference?[] Targets, Expression Value) : Statement(At);

/// <summary><c>target(index) = []</c>.</summary>
internal sealed record Deletion(int At, Reference Target) : Statement(At);

/// <summary>An expression or a command on its own.</summary>
internal sealed record BareExpression(int At, Expression Value) : Statement(At);

/// <summary><c>if</c>, or <c>switch</c> where there is a subject. The last clause may have no test.</summary>
internal sealed record Choice(int At, Expression? Subject, List<Clause> Clauses) : Statement(At);

internal sealed record Clause(Expression? Test, List<Statement> Body);

internal sealed record ForLoop(int At, string Variable, Expression Values, List<Statement> Body) : Statement(At);

internal sealed record WhileLoop(int At, Expression Test, List<Statement> Body) : Statement(At);

internal sealed record Jump(int At, Flow Flow) : Statement(At);

/// <summary>Where control goes after a statement.</summary>
internal enum Flow
{
    Next,
    Break,
    Continue,
    Return,
}

/// <summary>A function, or with no name the statements of a script.</summary>
internal sealed record Routine(int At, string? Name, string[] Inputs, string[] Outputs, List<Statement> Body);

/// <summary>A parsed file. Its first routine is the one that gives the case.</summary>
internal sealed record ScriptFile(Source Source, List<Routine> Routines);
