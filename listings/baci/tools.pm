program Tools;
{ Each fitter takes one tool and then the other. Give both calls the same order, and check again. }
var tool: array[1..2] of binarysem;

procedure Fitter(first, second: integer);
begin
  wait(tool[first]);
  wait(tool[second]);
  writeln('fitting');
  signal(tool[second]);
  signal(tool[first])
end;

begin
  initialsem(tool[1], 1);
  initialsem(tool[2], 1);
  cobegin Fitter(1, 2); Fitter(2, 1) coend
end.
