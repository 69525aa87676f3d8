% Lets Octave decide what each program in semantics.txt means. Run it here with: octave decide.m
% A line that starts with %= ends a program, and gives the rows, columns and elements of x, or "error".
1;
function answer = outcome(program__)
  try
    evalc(program__);
    answer = strtrim(sprintf('%.17g ', [size(x), double(x(:))']));
  catch
    answer = 'error';
  end
end

warning('off', 'all');
parts = regexp(fileread('semantics.txt'), '%=[^\n]*\n', 'split');
file = fopen('semantics.txt', 'w');
for i = 1:numel(parts) - 1
  fprintf(file, '%s%%= %s\n', parts{i}, outcome(parts{i}));
end
fclose(file);
