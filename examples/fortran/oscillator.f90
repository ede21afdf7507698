! A Fortran program steps a system of equations that it has as text, and then runs a formula over
! the columns of the result.
program oscillator
    use, intrinsic :: iso_c_binding
    use fjit
    implicit none

    integer, parameter :: steps = 1000
    real(c_double), parameter :: dt = 0.01_c_double
    real(c_double), target :: omega = 2, x(steps), v(steps), energy(steps)
    type(fjit_error) :: error
    type(c_ptr) :: engine

    engine = fjit_engine_new(error=error)
    call require(c_associated(engine))
    call integrate()
    call find_energy()
    call show_a_mistake()
    call fjit_engine_release(engine)

    print '(a, f12.9, a, f12.9)', 'At the end, x =', x(steps), ' and the energy is', energy(steps)
    if (.not. abs(x(steps) - cos(omega * steps * dt)) < 1e-7_c_double) error stop 'x is wrong'
    if (.not. all(abs(energy - omega**2 / 2) < 1e-8_c_double)) error stop 'the energy drifts'

contains

    subroutine require(holds)
        logical, intent(in) :: holds
        if (holds) return
        print '(a)', fjit_message(error)
        error stop
    end subroutine

    ! By the classical Runge-Kutta method.
    subroutine integrate()
        character(16, c_char), target :: names(2), formulas(2)
        type(fjit_equation) :: equations(2)
        type(c_ptr) :: kernel
        type(c_funptr) :: code
        procedure(fjit_system_function), pointer :: slopes
        real(c_double) :: y(2), k1(2), k2(2), k3(2), k4(2)
        integer :: i

        names = [fjit_c_text('dx'), fjit_c_text('dv')]
        formulas(1) = fjit_c_text('v')
        formulas(2) = fjit_c_text('-(omega^2) * x')
        do i = 1, 2
            equations(i) = fjit_equation(name=c_loc(names(i)), formula=c_loc(formulas(i)))
        end do
        kernel = fjit_compile_system(engine, fjit_c_text('stella'), 2_c_size_t, equations, &
                                     fjit_c_text('x, v, omega'), error=error)
        call require(c_associated(kernel))
        code = fjit_function(kernel, error)
        call require(c_associated(code))
        call c_f_procpointer(code, slopes)

        y = [1, 0]
        do i = 1, steps
            call slopes([y, omega], k1)
            call slopes([y + dt / 2 * k1, omega], k2)
            call slopes([y + dt / 2 * k2, omega], k3)
            call slopes([y + dt * k3, omega], k4)
            y = y + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
            x(i) = y(1)
            v(i) = y(2)
        end do
        call fjit_kernel_release(kernel)
    end subroutine

    subroutine find_energy()
        type(fjit_options) :: options
        type(fjit_port), pointer :: port
        type(c_ptr) :: kernel

        options%size = c_sizeof(options)
        options%quick = .true.
        kernel = fjit_compile(engine, fjit_c_text('stella'), &
                              fjit_c_text('(v^2 + (omega * x)^2) / 2'), &
                              fjit_c_text('x, v, uniform omega'), options, error)
        call require(c_associated(kernel))
        call require(fjit_run(kernel, size(x, kind=c_size_t), [c_loc(x), c_loc(v), c_loc(omega)], &
                              [c_loc(energy)], error) == FJIT_OK)
        call c_f_pointer(fjit_input(kernel, 2_c_size_t), port)
        if (fjit_text(port%name) /= 'omega' .or. .not. port%uniform) error stop 'a port is wrong'
        call fjit_kernel_release(kernel)
    end subroutine

    subroutine show_a_mistake()
        type(c_ptr) :: kernel

        kernel = fjit_compile(engine, fjit_c_text('stella'), fjit_c_text('x + * 2'), error=error)
        print '(a)', fjit_message(error)
        if (c_associated(kernel) .or. error%code /= FJIT_ERROR_SYNTAX .or. error%span%column /= 5) &
            error stop 'the mistake went unseen'
    end subroutine

end program
