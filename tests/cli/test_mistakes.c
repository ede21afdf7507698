/* Slips that a new user makes: none passes in silence, and each message points the way out. */
#include "cli/shell.h"

TestSuite(mistakes, .init = shell_enter, .fini = scratch_leave);

Test(mistakes, a_column_named_like_a_constant) {
    write_file("t.csv", "a,e,pi\n10,0.5,3\n");
    expect_refusal("fjit run -d xic 'a*(1-e)' t.csv", "--bind NAME=e");
    expect_refusal("fjit run -d xic 'a*(1-e)' t.csv --bind e=2", "both");
    expect_output("fjit run -d xic 'a*(1-ecc)' t.csv --bind ecc=e", "result\n5\n");
    expect_output("fjit run -d xic 'floor(e)' t.csv --bind ecc=e", "result\n2\n");
    expect_output("fjit run -d xic 'floor(e) + ecc' t.csv --bind ecc=2", "result\n2.5\n");
    expect_refusal("fjit run -d invest 'a*PI' t.csv", "--bind NAME=pi");
    expect_output("fjit run -d invest 'a*p' t.csv --bind p=pi", "result\n30\n");
    expect_refusal("fjit run -d xic a t.csv --bind ecc=e", "reads no column");
}

Test(mistakes, a_value_or_equation_named_like_a_constant) {
    expect_refusal("fjit eval -d invest PI PI=3", "and an input; rename");
    expect_refusal("fjit eval -d invest true TRUE=0", "and an input; rename");
    expect_refusal("fjit eval -d invest --equation PI=2 --equation b=PI",
                   "and an equation; rename");
    expect_refusal("fjit eval -d xic --equation b=e --equation e=2", "and an equation; rename");
}

Test(mistakes, continued_lines_are_one_formula_in_every_dialect) {
    write_file("f", "a = x\n  -y\n");
    expect_output("for d in stella xic master invest; do fjit eval -d $d @f x=5 y=2; done",
                  "a = 3\na = 3\na = 3\na = 3\n");
    write_file("f", "a = x // one\n\n  # two\n  // three\n  - // four\n  y\n");
    expect_output("for d in xic master; do fjit eval -d $d @f x=5 y=2; done", "a = 3\na = 3\n");
    write_file(
        "f",
        "a = t = x; # one\r\n  t \\\r\n  -y\r\ns = \"#\" +\r\n  \"//\" + # two\r\n  \"b\"\r\n");
    expect_output("fjit eval -d xic @f x=5 y=2", "a = 3\ns = #//b\n");
    write_file("f", "a = x // y\n  + 1\n");
    expect_output("fjit eval @f x=6 y=2", "a = 4\n");
}

Test(mistakes, errors_name_the_line_of_the_file) {
    write_file("f.txt", "# title\na = 1\n\nb = a +\n  # why\n  zz\n");
    expect_refusal("fjit eval @f.txt", "f.txt:6:3: in b: unknown name 'zz'");
    expect_refusal("fjit eval -d xic @f.txt", "f.txt:6:3: in b: unknown name 'zz'");
    expect_refusal("printf 'a = 1\\nb = 2 * )' > f.txt; echo x | fjit run @f.txt", "f.txt:2:9: ");
    expect_refusal("printf 'a = f(1)\\nf(x) = x + )' > f.txt; fjit eval -d master @f.txt",
                   "f.txt:2:12: ");
}

Test(mistakes, reserved_names_at_the_prompt) {
    expect_refusal("echo PI=3 | fjit eval -d invest", "\"PI\" is reserved");
    expect_refusal("echo TRUE=1 | fjit eval -d invest", "\"TRUE\" is reserved");
    expect_refusal("echo sum=3 | fjit eval -d master", "\"sum\" is reserved");
    expect_refusal("echo IF=3 | fjit eval", "\"IF\" is reserved");
    expect_output("printf 'PI = 3\\n\"a b\" = 2\\nPI * a_b' | fjit eval", "6\n");
    expect_output("printf 'A1 = 3\\nA1' | fjit eval -d invest", "3\n");
    expect_output("printf 'floor(pi)\\nfloor(pi)' | fjit eval -d xic", "3\n3\n");
}

Test(mistakes, help_at_the_prompt) {
    expect_output("echo help | fjit eval | grep -c 'name = formula'", "1\n");
    expect_output("printf 'help = 2\\nhelp' | fjit eval", "2\n");
}

Test(mistakes, a_value_that_nothing_reads) {
    write_file("t.csv", "x,y\n2,3\n");
    expect_run("fjit run 'x*y' t.csv yy=10", 0, "result\n6\n", "note: \"yy\" is given a value");
    expect_output("fjit run 'x*y' t.csv yy=10 --quiet", "result\n6\n");
    expect_run("fjit eval x x=1 y=2", 0, "1\n", "note: \"y\" is given a value");
}

Test(mistakes, arrays_in_csv) {
    write_file("v.csv", "1\n\n3\n");
    expect_run("fjit eval 'SIZE(x)' x=@v.csv", 0, "2\n", "v.csv, line 2 is blank");
    expect_output("fjit eval 'SIZE(x)' x=@v.csv --empty-rows skip", "2\n");
    expect_refusal("fjit eval -d invest x x=@v.csv --empty-rows keep", "#N/A");
    write_file("g.csv", "a,b\n1,2\n3,4\n");
    expect_refusal("fjit eval 'SUM(x)' x=@g.csv", "line 1 looks like a header");
    expect_output("fjit eval 'SUM(x)' x=@g.csv --skip 1", "10\n");
    expect_refusal("fjit run 'a*2' a=@g.csv < /dev/null", "only a .npy array gives rows");
}

Test(mistakes, eval_writes_a_table_to_a_table_file) {
    expect_output("fjit eval 'x*2' 'x=[[1,2],[3,4]]' -o o.csv; cat o.csv; fjit eval x x=@o.csv",
                  "2,4\n6,8\n[[2, 4], [6, 8]]\n");
    expect_output("fjit eval x 'x=[1,2]' -o o.csv; cat o.csv", "1\n2\n");
    expect_output("fjit eval -d invest '{\"=A1\", \"a,b\"}' -o o.csv; cat o.csv", "'=A1,\"a,b\"\n");
    expect_output("fjit eval --equation a=1 --equation b=2 -o o.tsv; cat o.tsv", "a\tb\n1\t2\n");
    expect_refusal("fjit eval --equation a=1 --equation b=x 'x=[1,2]' -o o.csv", "--only");
    expect_refusal("fjit eval x 'x=[[[1,2]]]' -o o.csv", "two axes");
}

Test(mistakes, a_file_without_its_at_sign) {
    expect_refusal("touch a.npy; fjit run a a=a.npy", "write a=@a.npy");
    expect_refusal("touch m.txt; fjit eval m.txt", "written @m.txt");
}

Test(mistakes, habits_from_elsewhere) {
    expect_refusal("fjit eval 'IF(x>1,2,3)' x=1", "IF c THEN a ELSE b");
    expect_refusal("fjit eval '(1, 2)'", "expected ')'");
    expect_refusal("fjit eval '1 \u2212 2'", "the ASCII '-'");
    expect_refusal("fjit eval 'a\u00D7b' a=1 b=2", "the ASCII '*'");
    expect_refusal("fjit eval -d master '1 \u00F7 2'", "the ASCII '/'");
}

Test(mistakes, messages_speak_of_what_the_user_wrote) {
    expect_refusal("fjit eval --equation 'speed = 2' speed=10", "both an equation and an input");
    expect_refusal("fjit eval --f32 -d xic 1", "f64 only; do not ask it for f32");
}

Test(mistakes, the_recursion_limit_can_be_raised) {
    write_file("f", "f(n) = n > 0 ? 1 + f(n - 1) : 0\na = f(x)\n");
    expect_run("fjit eval -d master @f x=20000", 1, "a = #DEPTH!\n", "#DEPTH!");
    expect_output("fjit eval -d master @f x=20000 --recursion-limit 30000", "a = 20000\n");
}
